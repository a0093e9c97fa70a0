"""An asset's condition index: the weighted mean of its graded components, from 0 to 100%."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from processors.fleet import Fleet
from processors.inspections.checkpoints import visit_ends, worst_of
from schemas.config import Config
from schemas.outputs import Inspection
from schemas.remaining import Colour
from schemas.upkeep import Checklist

_Component = tuple[str, Sequence[Inspection]]
"""A part's name, and the inspections of one of its units."""


class Rating(NamedTuple):
    percent: float
    components: Mapping[str, Inspection]
    inspected: datetime

    @property
    def finding(self) -> Inspection:
        return Inspection(self.inspected, self.percent)


def colour_of(index: float, checklist: Checklist | None) -> Colour:
    limits = checklist or Checklist()
    return "green" if index < limits.green_under else "red" if index > limits.red_over else "yellow"


def ratings(fleet: Fleet, checklist: Checklist) -> dict[str, Rating]:
    """Of each asset that has a graded component."""
    by_asset: dict[str, list[_Component]] = {}
    for name in checklist.shares:
        units = fleet.ledger.units[name].running()
        for asset, inspections in zip(units.assets, units.inspections, strict=True):
            by_asset.setdefault(asset, []).append((name, inspections))
    found = {asset: _rating(each, checklist, fleet.config) for asset, each in sorted(by_asset.items())}
    return {asset: each for asset, each in found.items() if each}


def past_indexes(fleet: Fleet, checklist: Checklist, now: datetime) -> dict[str, list[Inspection]]:
    """Each asset's index after each visit."""
    by_asset: dict[str, list[tuple[str, datetime, Sequence[Inspection]]]] = {}
    for name in checklist.shares:
        for life in fleet.ledger.units[name].lives(now):
            by_asset.setdefault(life.asset, []).append((name, life.ended, life.inspections))
    indexes: dict[str, list[Inspection]] = {}
    for asset, lives in by_asset.items():
        times = sorted({each.time for _, _, inspections in lives for each in inspections})
        for time in map(times.__getitem__, visit_ends(times)):
            then = ((name, [each for each in every if each.time <= time]) for name, end, every in lives if end >= time)
            if rating := _rating(then, checklist, fleet.config):
                indexes.setdefault(asset, []).append(rating.finding)
    return indexes


def _rating(components: Iterable[_Component], checklist: Checklist, config: Config) -> Rating | None:
    worn: dict[str, tuple[float, Inspection]] = {}
    times = []
    for name, inspections in components:
        if (gauge := config.gauge(name)) and (found := worst_of(inspections, gauge)):
            own = min(max(gauge.worn(found.value), 0.0), 1.0), found
            worn[name] = max(worn.get(name, own), own)
            times.append(inspections[-1].time)
    if not worn:
        return None
    shares = checklist.shares
    index = 100 * sum(shares[name] * each for name, (each, _) in worn.items()) / sum(map(shares.__getitem__, worn))
    # Rounded, so that an index on a colour's edge is not tipped over it.
    return Rating(round(index, 9), {name: found for name, (_, found) in worn.items()}, max(times))
