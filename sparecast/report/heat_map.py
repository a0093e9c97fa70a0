"""The fleet's weekly counts as a grid, in which a gap looks unlike a quiet week."""

from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processors.exceedances import EXCEEDED, FIGURES, VALID
from processors.weekly_counts import WeeklyCounts
from processors.weeks import MICROSECOND, monday_of, week_of
from schemas.durations import WEEK
from sparecast.report.charts import Tick, date_ticks

_MOST_ASSETS = 60
_MOST_WEEKS = 520
_RECENT_WEEKS = 8
_LATEST_LISTED = 8
# The least share of a week's slots for each shade but the first, which is for none at all.
_SHADES = (0.0, 0.01, 0.05, 0.15, 0.4)


class HeatMap(NamedTuple):
    name: str
    meaning: str
    assets: list[str]
    all_assets: int
    weeks: int
    paths: list[tuple[str, str]]
    """The class and the strokes of each shade, on a grid with a unit per week and asset."""
    legend: list[tuple[str, str]]
    ticks: list[Tick]
    latest_mondays: list[datetime]
    latest: list[list[tuple[int, int, bool]]]
    """For each asset and latest week: exceeded, valid, and whether the week is usable."""


def heat_maps(weekly: WeeklyCounts, now: datetime) -> list[HeatMap]:
    known = [week for week in weekly.weeks if week <= week_of(now - MICROSECOND)]
    if not known:
        return []
    weeks = range(max(known[0], known[-1] - _MOST_WEEKS + 1), known[-1] + 1)
    names = sorted(weekly.rows)
    rows = np.array([weekly.rows[name] for name in names])
    slots = weekly.config.scada.slots_per_week
    least = sorted({max(1, round(share * slots)) for share in _SHADES})
    bounds = zip(least, [*least[1:], slots + 1], strict=True)
    labels = ["0", *(f"{low}\u2013{high - 1}" if high - low > 1 else str(low) for low, high in bounds)]
    start = monday_of(weeks.start)
    ticks = [
        Tick((time - start) / WEEK / len(weeks), label)
        for time, label in date_ticks(start, monday_of(weeks.stop) - timedelta(days=1), 6)
    ]
    recent = sum(weekly.in_week(week)[rows, :, EXCEEDED].astype(np.int64) for week in known[-_RECENT_WEEKS:])
    maps = []
    for column, (name, threshold) in enumerate(weekly.config.thresholds.items()):
        shown = np.sort(np.argsort(-np.asarray(recent)[:, column], kind="stable")[:_MOST_ASSETS])
        tallies = np.zeros((len(shown), len(weeks), len(weekly.config.thresholds), FIGURES), np.int16)
        for week in known:
            if week in weeks:
                tallies[:, week - weeks.start] = weekly.in_week(week)[rows[shown]]
        usable = weekly.usable(tallies)[..., column]
        exceeded, valid = tallies[:, :, column, EXCEEDED], tallies[:, :, column, VALID]
        shades = np.where(usable, np.searchsorted(least, exceeded * float(slots) / np.maximum(valid, 1), "right"), -1)
        latest = (each[:, -_LATEST_LISTED:].tolist() for each in (exceeded, valid, usable))
        maps.append(
            HeatMap(
                name=name,
                meaning=threshold.meaning,
                assets=[names[index] for index in shown],
                all_assets=len(names),
                weeks=len(weeks),
                paths=_strokes(shades),
                legend=[(f"shade{shade}", label) for shade, label in enumerate(labels)],
                ticks=ticks,
                latest_mondays=[monday_of(week) for week in weeks[-_LATEST_LISTED:]],
                latest=[list(zip(*row, strict=True)) for row in zip(*latest, strict=True)],
            )
        )
    return maps


def _strokes(shades: NDArray[np.intp]) -> list[tuple[str, str]]:
    """A stroke for each run of equal weeks. Unusable weeks get none, so the dotted ground shows."""
    rows, starts = np.nonzero(np.diff(shades, prepend=-2))
    lengths = np.diff(rows * shades.shape[1] + starts, append=shades.size)
    strokes: dict[int, list[str]] = {}
    for row, start, length, shade in zip(
        *(each.tolist() for each in (rows, starts, lengths, shades[rows, starts])), strict=True
    ):
        if shade >= 0:
            strokes.setdefault(shade, []).append(f"M{start} {row}.5h{length}")
    return [(f"shade{shade}", "".join(each)) for shade, each in sorted(strokes.items())]
