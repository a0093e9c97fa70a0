"""Faust as its guide has it: a record class, an agent and a table with a changelog. Or an agent that does nothing."""

import asyncio
import sys
from datetime import datetime

import faust
from stopwatch import BROKER, FOLDER, GROUP, TOPIC, tick


class Reading(faust.Record):
    asset: str
    time: str
    signals: dict


async def main(empty):
    app = faust.App(GROUP, broker=f"kafka://{BROKER}", datadir=FOLDER, web_enabled=False, topic_partitions=4)
    if empty:

        @app.agent(app.topic(TOPIC, value_serializer="raw"))
        async def ignore(messages):
            async for _ in messages:
                tick()

    else:
        counts = app.Table("counts", default=lambda: (0, 0))

        @app.agent(app.topic(TOPIC, value_type=Reading))
        async def count(readings):
            async for reading in readings:
                key = f"{reading.asset} {datetime.fromisoformat(reading.time):%G-%V}"
                valid, exceeded = counts[key]
                counts[key] = valid + 1, exceeded + (reading.signals["temp"] > 100)
                tick()

    await app.start()
    await asyncio.Event().wait()


asyncio.run(main("--empty" in sys.argv))
