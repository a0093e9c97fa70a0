"""What a planner should know before trusting a forecast: gaps between the log and the records."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from processors.exceedances import EXCEEDED, FIGURES, VALID
from processors.planner import Planner
from processors.weekly_counts import WeeklyCounts
from schemas.outputs import Note
from schemas.wording import quoted, suggestion


def findings(planner: Planner, now: datetime) -> list[Note]:
    planner.ledger.advance(now)
    return [*_parts(planner), *_thresholds(planner.weekly), *_assets(planner), *planner.ledger.notes()]


def _parts(planner: Planner) -> Iterator[Note]:
    planned = planner.planned_parts
    for name, part in planner.config.parts.items():
        if name not in planned:
            yield Note("no_life", f"{name} has no `life` and is in no planned part's kit, so it has no forecast.")
            continue
        if planner.ledger.stock[name].position is None:
            yield Note(
                "stock_unknown",
                f"The stock of {name} is unknown, so it raises no reorder alert. Add a `counted` event.",
            )
        if part.life and not planner.ledger.units[name].running().assets:
            yield Note("no_units", f"No unit of {name} is running. Add an `installed` event for each.")


def _assets(planner: Planner) -> Iterator[Note]:
    if not planner.config.parts:
        return
    sending = planner.weekly.rows
    running = {name: units.running() for name, units in planner.ledger.units.items()}
    fitted = {asset for units in running.values() for asset in units.assets}
    bare = sorted(sending.keys() - fitted)
    for asset in bare:
        yield Note(
            "asset_without_unit",
            f"{quoted(asset)} sends records but has no unit, so it adds no demand. Add an `installed` event.",
        )
    silent: dict[str, list[str]] = {}
    for name, units in running.items():
        if sending or planner.config.parts[name].covariates:
            for asset in dict.fromkeys(units.assets):
                if asset not in sending:
                    silent.setdefault(asset, []).append(name)
    for asset, parts in sorted(silent.items()):
        # Comparing spellings is slow, and only a few strays can be slips of the pen.
        hint = f" {suggestion(asset, bare)}" if 0 < len(bare) * len(silent) <= 400 else ""
        yield Note(
            "unit_without_records",
            f"{quoted(asset)} has a unit of {', '.join(parts)} but sends no records, so only its age counts.{hint}",
        )


def _thresholds(weekly: WeeklyCounts) -> Iterator[Note]:
    config = weekly.config
    weeks = weekly.weeks
    if not weeks:
        return
    totals = np.zeros((len(config.thresholds), FIGURES), np.int64)
    ever_usable = np.zeros(len(config.thresholds), np.bool_)
    for week in weeks:
        totals += weekly.in_week(week).sum(axis=0, dtype=np.int64)
        ever_usable |= weekly.usable(weekly.in_week(week)).any(axis=0)
    for column, (name, threshold) in enumerate(config.thresholds.items()):
        signal = quoted(threshold.signal)
        if not totals[column, VALID]:
            yield Note(
                "no_valid_reading",
                f"{name} has no valid reading. Check that records hold {signal}, and that its unit "
                "(kelvin, Fahrenheit?) is that of `valid`.",
            )
        elif totals[column, EXCEEDED] == totals[column, VALID]:
            yield Note(
                "always_exceeded",
                f"Every valid reading exceeds {name}. {signal} may be in another unit than the limit, "
                "such as kelvin or Fahrenheit.",
            )
        if totals[column, VALID] and not ever_usable[column] and len(weeks) > 2:
            yield Note(
                "no_usable_week",
                f"{name} has no usable week. Check that `interval` ({config.scada.interval.text}) is that of "
                f"the records{', and that its `when` can hold' if threshold.when else ''}.",
            )
