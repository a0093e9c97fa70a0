"""Simulates a year of a small wind farm: seasons, wind, gaps, a bad sensor and failing bearings.

The year is the same on every run. Only its dates move, so that it ends on the Monday given.
"""

from datetime import datetime, timedelta

import numpy as np

from processors.weeks import MICROSECOND, to_microseconds
from schemas.durations import WEEK
from schemas.events import Event
from schemas.records import Floats, RecordBatch

PART = "generator-bearing"
TURBINES = [f"T{number:02}" for number in range(1, 13)]
WEEKS = 52
_STEP = timedelta(minutes=10)
_SLOTS = WEEK // _STEP
_SEED = 7
_WARNING_WEEKS = 16
# The week in which each doomed bearing fails. The last three lie beyond the simulated year.
_FAILURES = {"T09": 24.4, "T04": 52.6, "T11": 53.8, "T07": 55.5}


class SimulatedFleet:
    def __init__(self, end: datetime) -> None:
        self.start = end - WEEKS * WEEK
        random = np.random.default_rng(_SEED)
        self._ages_weeks = random.uniform(100, 420, len(TURBINES)).round()
        week = np.arange(WEEKS * _SLOTS) / _SLOTS
        shape = (len(TURBINES), len(week))
        summer = -np.cos(2 * np.pi * week / WEEKS)
        ambient = 10 + 9 * summer - 3 * np.cos(2 * np.pi * 7 * week) + 3 * _drift(random, len(week), 400)
        gusts = np.hypot(_drift(random, len(week), 90), _drift(random, len(week), 90))
        wind = (6.4 - 0.9 * summer) * gusts * random.normal(1, 0.06, shape)
        power = np.where(wind < 25, 2_000 * np.clip((wind - 3) / 9, 0, 1) ** 2, 0)
        rise = 26 + 20 * power / 2_000 + random.normal(0, 1.2, (len(TURBINES), 1)) + random.normal(0, 2, shape)
        for turbine, fails in _FAILURES.items():
            wear = np.clip(1 - (fails - week) / _WARNING_WEEKS, 0, 1) * (week < fails)
            rise[TURBINES.index(turbine)] += 26 * wear**2
        bearing = ambient + np.where(power > 0, rise, 8)
        bearing[1, 30 * _SLOTS : 32 * _SLOTS] = 205.0
        self._signals = {
            "bearing_temp": bearing.round(1),
            "ambient_temp": np.broadcast_to(ambient.round(1), shape),
            "power": power.round(),
        }
        self._sent = random.random(shape) > 0.002
        for _ in range(10):
            first = random.integers((WEEKS - 4) * _SLOTS)
            self._sent[random.integers(len(TURBINES)), first : first + random.integers(50, 2 * _SLOTS)] = False

    def opening_events(self) -> list[Event]:
        installed = [
            Event(time=self.start - age * WEEK, type="installed", asset=turbine, part=PART)
            for turbine, age in zip(TURBINES, self._ages_weeks.tolist(), strict=True)
        ]
        return [*installed, Event(time=self.start, type="counted", part=PART, quantity=1)]

    def records(self, week: int) -> RecordBatch:
        turbine, slot = np.nonzero(self._sent[:, week * _SLOTS : (week + 1) * _SLOTS])
        slot += week * _SLOTS
        time_us = to_microseconds(self.start) + slot * (_STEP // MICROSECOND)
        return RecordBatch(
            TURBINES, turbine, time_us, {name: each[turbine, slot] for name, each in self._signals.items()}
        )

    def failures(self, week: int) -> list[Event]:
        return [
            Event(time=self.start + fails * WEEK, type="failed", asset=turbine, part=PART)
            for turbine, fails in _FAILURES.items()
            if week <= fails < week + 1
        ]


def _drift(random: np.random.Generator, length: int, memory: int) -> Floats:
    """Standard normal noise that takes about `memory` slots to forget itself."""
    weights = np.exp(-np.arange(5 * memory) / memory)
    noise = random.normal(size=length + len(weights) - 1)
    return np.convolve(noise, weights / np.linalg.norm(weights), "valid")
