"""The same count in pandas, which is also given the columns, their types and the date format."""

import sys

import pandas as pd

path, out, *signals = sys.argv[1:]
types = {"asset": "category"} | dict.fromkeys(signals, "float64")
frame = pd.read_csv(path, usecols=["asset", "time", *signals], dtype=types)
day = pd.to_datetime(frame["time"], format="%Y-%m-%d %H:%M:%S").dt.normalize()
counts = pd.DataFrame({"asset": frame["asset"], "week": day - pd.to_timedelta(day.dt.weekday, unit="D")})
for signal in signals:
    counts[f"{signal}_valid"] = frame[signal].between(-40, 200)
    counts[f"{signal}_exceeded"] = counts[f"{signal}_valid"] & (frame[signal] > 100)
counts.groupby(["asset", "week"], observed=True).sum().to_csv(out)
