"""Bytewax with its counts in memory only, which is its quickest."""

import json
from datetime import datetime

import bytewax.operators as op
from bytewax.connectors.kafka import KafkaSource
from bytewax.dataflow import Dataflow
from bytewax.testing import TestingSink, run_main
from stopwatch import BROKER, TOPIC, tick


def keyed(message):
    tick()
    record = json.loads(message.value)
    return f"{record['asset']} {datetime.fromisoformat(record['time']):%G-%V}", record["signals"]["temp"] > 100


flow = Dataflow("count")
readings = op.map("read", op.input("in", flow, KafkaSource([BROKER], [TOPIC])), keyed)
counts = op.fold_final("count", readings, lambda: (0, 0), lambda total, hot: (total[0] + 1, total[1] + hot))
op.output("out", counts, TestingSink([]))
run_main(flow)
