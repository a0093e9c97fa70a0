"""Writes a simulated fleet's files: records, events and a configuration."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

SIGNALS = ["generator_temp", "bearing_temp", "gearbox_temp", "stator_temp", "converter_temp"]
START = datetime(2016, 1, 4)
_STEP = timedelta(minutes=10)


def write_records(path: Path, turbines: int, slots: int, *, by_turbine: bool = False, german: bool = False) -> None:
    dialect = {"datetime_format": "%Y-%m-%d %H:%M:%S"}
    if german:
        dialect = {"datetime_format": "%d.%m.%Y %H:%M:%S", "separator": ";", "decimal_comma": True}
    random = np.random.default_rng(1)
    names = pl.Series([f"T{number:03}" for number in range(turbines)])
    with path.open("wb") as file:
        for first in range(0, turbines * slots, 1_000_000):
            row = np.arange(first, min(first + 1_000_000, turbines * slots))
            turbine, slot = divmod(row, slots) if by_turbine else divmod(row, turbines)[::-1]
            warmth = 72 + 8 * np.sin(slot / 52_560 * 2 * np.pi) + 4 * np.sin(slot / 9_000 + turbine)
            columns = {
                "asset": names.gather(turbine),
                "time": np.datetime64(START, "us") + slot * np.timedelta64(_STEP),
                **{name: random.normal(warmth, 10).round(1) for name in SIGNALS},
            }
            pl.DataFrame(columns).write_csv(file, include_header=not first, **dialect)


def write_events(path: Path, turbines: int, slots: int) -> None:
    """Each failure is followed by an order and its delivery."""
    random = np.random.default_rng(2)
    end = START + slots * _STEP
    rows = [f"{START},counted,,generator,3,"]
    for number in range(turbines):
        time = START - timedelta(weeks=int(random.integers(100)))
        rows.append(f"{time},installed,T{number:03},generator,,")
        while (time := max(time, START) + timedelta(hours=int(random.weibull(1.339) * 250 * 168))) < end:
            rows += [
                f"{time},failed,T{number:03},generator,,",
                f"{time},ordered,,generator,1,{len(rows)}",
                f"{min(time + timedelta(weeks=10), end)},received,,generator,1,{len(rows)}",
            ]
    path.write_text("\n".join(["time,type,asset,part,quantity,ref", *rows, ""]))


def write_config(path: Path, signals: list[str]) -> None:
    thresholds = [f'[thresholds.{name}]\nsignal = "{name}"\nabove = 100\nvalid = [-40, 200]\n' for name in signals]
    coefficients = ", ".join(f"{name} = {0.023 / len(signals)}" for name in signals)
    life = f'life = {{ model = "weibull", shape = 1.339, scale = "400w", coefficients = {{ {coefficients} }} }}'
    path.write_text("\n".join([*thresholds, "[parts.generator]", 'lead_time = "10w"', life, ""]))
