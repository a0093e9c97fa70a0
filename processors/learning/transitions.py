"""Counts the moves between grades that were found one step apart, give or take a quarter.

A new unit has grade 1, and a failure reaches `replace_at`. The intervals are Wilson's.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from processors.learning.readings import Learnt, Readings, Z, rounded
from schemas.durations import YEAR_WEEKS, Duration
from schemas.lives import GradesLife
from schemas.models import Interval
from schemas.records import Floats
from schemas.wording import counted, listed

_FEWEST = 10
_EARLY, _LATE = 0.75, 1.25


def learn_transitions(readings: Readings, life: GradesLife, age_bands: Sequence[float]) -> Learnt:
    bands = {f"{each:g}y": each for each in age_bands} or {
        age: Duration.parse(age).weeks / YEAR_WEEKS for age in life.transitions_from
    }
    bands = {"": 0.0} | dict(sorted(bands.items(), key=lambda each: each[1]))
    counts, alive = np.zeros((len(bands), life.worst, life.worst)), int(life.gauge.limit) - 1
    for age, before, after in _moves(readings, life):
        counts[np.searchsorted(list(bands.values()), age + 0.01, "right") - 1, before - 1, after - 1] += 1
    pooled, basis = counts.sum(axis=0), f"{counted(int(counts.sum()), 'move')} of about {life.step.words}"
    thin = [grade for grade in range(alive) if pooled[grade].sum() < _FEWEST]
    estimates = {
        f"{before + 1} to {after + 1}{f' from {band}' * bool(band)}": _wilson(row[after], row.sum())
        for band, matrix in zip(bands, counts, strict=True)
        for before, row in enumerate(matrix)
        for after in range(life.worst)
        if row.any()
    }
    lack = f"under {_FEWEST} start from grade {listed(str(grade + 1) for grade in thin)}"
    if 0 in thin or (thin and not life.transitions) or not pooled[:alive, alive:].any():
        gaps = np.diff(readings.age)[np.diff(readings.life) == 0]
        hint = f" Findings usually lie {np.median(gaps):.2g} years apart, which would suit `step`." if len(gaps) else ""
        why = lack if thin else f"none reaches grade {alive + 1}"
        return Learnt(f"The findings are too few: they give {basis}, and {why}.{hint * (0 in thin)}", None, estimates)
    usual = _shares(pooled, np.array(life.transitions or np.eye(life.worst)))
    matrices = {band: _shares(each, usual).round(6).tolist() for band, each in zip(bands, counts, strict=True)}
    learnt: dict[str, Any] = {"step": life.step.text, "transitions": matrices.pop(""), "transitions_from": matrices}
    words = [f"The transitions are counted from {basis}.", *[f"As {lack}, the configured row stays."] * bool(thin)]
    if (counts[:, :alive].sum(axis=2) < _FEWEST).any() and matrices:
        words.append(f"Where an age band has under {_FEWEST} from a grade, that row is taken from all ages.")
    return Learnt(" ".join(words), learnt, estimates)


def yearly_rises(readings: Readings, new: float, end: float) -> dict[str, float]:
    """Of the share worn, between successive findings. A plain estimate of the life is 1 over it."""
    apart = (np.diff(readings.life) == 0) & (np.diff(readings.age) > 0)
    rises = np.diff(readings.value)[apart] / (end - new) / np.diff(readings.age)[apart]
    means = {"": rises, "_without_repairs": rises[rises >= 0]}
    return {f"plain_life_years{name}": rounded(1 / each.mean()) for name, each in means.items() if each.sum() > 0}


def _moves(readings: Readings, life: GradesLife) -> Iterator[tuple[float, int, int]]:
    """The age at the start of each, and its two grades."""
    step, starts = life.step.weeks / YEAR_WEEKS, np.searchsorted(readings.life, np.arange(len(readings.ended) + 1))
    for unit, ended in enumerate(readings.ended):
        own, since, before = slice(starts[unit], starts[unit + 1]), 0.0, 1
        for age, grade in zip(readings.age[own], readings.value[own].astype(np.int64), strict=True):
            if _EARLY * step <= age - since <= _LATE * step:
                yield since, before, grade
            if age - since >= _EARLY * step or not age:
                since, before = age, grade
        # A failure counts only in a step that is over, since the survivors of a running one are not counted yet.
        over = readings.installed_ago[unit] >= since + step
        if readings.failed[unit] and over and before < life.gauge.limit and ended - since <= _LATE * step:
            yield since, before, int(life.gauge.limit)


def _shares(counts: Floats, otherwise: Floats) -> Floats:
    totals = counts.sum(axis=1, keepdims=True)
    return np.where(totals >= _FEWEST, counts / np.maximum(totals, 1), otherwise)


def _wilson(hits: float, total: float) -> Interval:
    middle, margin = hits + Z**2 / 2, Z * math.sqrt(hits * (total - hits) / total + Z**2 / 4)
    return Interval(
        float(hits / total), *(float(np.clip((middle + way * margin) / (total + Z**2), 0, 1)) for way in (-1, 1))
    )
