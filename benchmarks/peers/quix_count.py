"""Quix Streams' tumbling window, with its store and changelog."""

from datetime import datetime, timedelta

from quixstreams import Application
from quixstreams.dataframe.windows import Count, Sum
from stopwatch import BROKER, FOLDER, GROUP, TOPIC, tick


def judged(record):
    tick()
    return {"hot": int(record["signals"]["temp"] > 100)}


def record_time(value, *_):
    return int(datetime.fromisoformat(value["time"]).timestamp() * 1_000)


app = Application(BROKER, consumer_group=GROUP, auto_offset_reset="earliest", state_dir=FOLDER, loglevel="ERROR")
frame = app.dataframe(app.topic(TOPIC, timestamp_extractor=record_time)).apply(judged)
frame.tumbling_window(timedelta(weeks=1)).agg(valid=Count(), exceeded=Sum("hot")).final()
app.run()
