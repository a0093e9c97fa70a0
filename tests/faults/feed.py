"""A simulated plant that sends without pause, and keeps its own tally of what it has sent.

Each slot is in one message only, apart from deliberate repeats, so any lost message changes a count.
"""

import json
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

from kafka import KafkaConsumer, TopicPartition

from tests.support import SLOT, THRESHOLD, at, event

TURBINES = [f"T{number:02}" for number in range(40)]
PARTS = [f"part{number}" for number in range(3)]
WEEKS = 150
NOW = at(1)
_LIFE = 'lead_time = "10w"\nrenewals = false\nlife = {{ model = "weibull", shape = 1, {} }}\n'
# A hot generator is sure to fail and a cool one never does, so the target is the number of hot turbines.
CONFIG = "".join(
    [
        THRESHOLD,
        "[parts.gen]\n" + _LIFE.format('scale = "90000y", coefficients = { hot = 50 }'),
        *(f"[parts.{part}]\n" + _LIFE.format('scale = "1w"') for part in PARTS),
        '[service]\ntakeover_after = "4s"\n',
    ]
)
HOT_TURBINES = TURBINES[:7]


class Feed:
    def __init__(self, topics, seed):
        self.valid, self.exceeded = Counter(), Counter()
        self.shortages = Counter(["gen", *PARTS])
        self._topics, self._random = topics, random.Random(seed)
        self._stop = Event()
        self._pool = ThreadPoolExecutor(2)

    def __enter__(self):
        units = [event(-9, "installed", name) for name in TURBINES]
        units += [event(-9, "installed", "T00", part) for part in PARTS]
        self._topics.send("events", *units, *(event(0, "counted", part=part, quantity=0) for part in self.shortages))
        self._running = [self._pool.submit(self._send_records), self._pool.submit(self._buy)]
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._pool.shutdown()
        for each in self._running:
            each.result()

    def _pieces(self):
        """The week that decides comes first, so that even a short run has all of it."""
        for weeks in ([0], range(-WEEKS, 0)):
            pieces = [(name, week, first) for name in TURBINES for week in weeks for first in range(0, 1008, 42)]
            self._random.shuffle(pieces)
            yield from pieces

    def _send_records(self):
        pieces = self._pieces()
        with self._topics.producer(delivery_timeout_ms=600_000) as producer:
            while not self._stop.wait(0.05) or any(self.valid[name, 0] < 1008 for name in TURBINES):
                values = [self._message(*piece) for _, piece in zip(range(8), pieces, strict=False)]
                values += [each for each in values if self._random.random() < 0.1]
                if self._random.random() < 0.1:
                    values.append(b"unreadable")
                partition = self._random.randrange(self._topics.partitions)
                for receipt in [
                    producer.send(self._topics.name("records"), each, partition=partition) for each in values
                ]:
                    receipt.get(600)

    def _message(self, name, week, first):
        slots = range(first, first + 42)
        hot = [(week < 0 or name in HOT_TURBINES) and self._random.random() < 0.3 for _ in slots]
        self.valid[name, week] += len(slots)
        self.exceeded[name, week] += sum(hot)
        times = [(at(week) + slot * SLOT).isoformat() for slot in slots]
        return json.dumps(
            {"asset": name, "time": times, "signals": {"temp": [60 + 50 * each for each in hot]}}
        ).encode()

    def _buy(self):
        """Answers each alert with an order, and each resolution by cancelling that, which is a new shortage."""
        seen, orders = set(), Counter()
        consumer = KafkaConsumer(bootstrap_servers=self._topics.address, auto_offset_reset="earliest")
        with closing(consumer), self._topics.producer(delivery_timeout_ms=600_000) as producer:
            consumer.assign([TopicPartition(self._topics.name("alerts"), 0)])
            while not self._stop.is_set():
                for message in (each for some in consumer.poll(200).values() for each in some):
                    alert = json.loads(message.value)["data"]
                    part = alert["part"]
                    if alert["id"] in seen or alert["kind"] != "reorder" or part not in PARTS:
                        continue
                    seen.add(alert["id"])
                    opened = alert["status"] == "opened"
                    orders[part] += opened
                    self.shortages[part] += not opened
                    fields = {"part": part, "ref": f"PO-{orders[part]}", "quantity": 1}
                    answer = json.dumps(event(0.5, "ordered" if opened else "cancelled", **fields)).encode()
                    for _ in range(2):
                        producer.send(self._topics.name("events"), answer).get(600)
