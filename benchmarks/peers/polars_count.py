"""The peer for replay: polars counts exceedances by week, and does nothing else.

Tuned: it streams, reads only the columns that it needs, and is given their types and the date format.
"""

import sys

import polars as pl

path, out, *signals = sys.argv[1:]
schema = {"asset": pl.String, "time": pl.String} | dict.fromkeys(signals, pl.Float64)
week = pl.col("time").str.to_datetime("%Y-%m-%d %H:%M:%S").dt.truncate("1w").dt.date().alias("week")
counts = []
for signal in signals:
    valid = pl.col(signal).is_between(-40, 200)
    counts += [valid.sum().alias(f"{signal}_valid"), (valid & (pl.col(signal) > 100)).sum().alias(f"{signal}_exceeded")]
frame = pl.scan_csv(path, schema_overrides=schema).select("asset", week, *signals)
frame.group_by("asset", "week").agg(counts).collect(engine="streaming").write_csv(out)
