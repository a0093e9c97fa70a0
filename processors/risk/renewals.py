"""How many times each unit's place needs a spare within the horizon.

With renewals this is a delayed renewal process: the running unit fails by its own age and
condition, and each successor has an ordinary new unit's life. With F the running unit's chance of
having failed, and G_k the chance that k new lives end within a span,

    P(at least k + 1 failures) = integral of F(H - s) dG_k(s) over 0 <= s <= H.

G_k depends only on the part, so it is found once, and a decision is one matrix product.
"""

import numpy as np

from processors.lives import Life, UnitStates
from processors.risk.model import Future
from schemas.records import Floats

_CELLS = 256
_STEPS_PER_CELL = 64
_NEGLIGIBLE = 1e-12
_UNITS_AT_ONCE = 1_024


class Exchanges:
    """The distribution of the number of failures per place, for one life and one horizon."""

    def __init__(self, life: Life, horizon_weeks: float, successor: Life | None, cells: int = _CELLS) -> None:
        """Without a `successor`, only first failures count. Fewer `cells` trade digits for time."""
        self._life = life
        self._spans = np.array([horizon_weeks])
        self._weights = np.ones((1, 1))
        if successor is not None:
            self._prepare_renewals(successor, horizon_weeks, cells)

    def of(self, units: UnitStates) -> Floats:
        """A row per unit: the chances of exactly 0, 1, 2, ... failures."""
        total = len(units.age_weeks)
        at_least = np.zeros((total, self._weights.shape[1] + 2))
        at_least[:, 0] = 1.0
        for start in range(0, total, _UNITS_AT_ONCE):
            some = slice(start, start + _UNITS_AT_ONCE)
            states = UnitStates(*(column[some] for column in units))
            at_least[some, 1:-1] = self._life.failure_probability(states, self._spans) @ self._weights
        # Rounding must not leave a negative chance.
        at_least = np.minimum.accumulate(at_least, axis=1)
        return at_least[:, :-1] - at_least[:, 1:]

    def _prepare_renewals(self, successor: Life, horizon_weeks: float, cells: int) -> None:
        steps = cells * _STEPS_PER_CELL
        sums = _sums_of_new_lives(successor, horizon_weeks, steps)
        # Cells shrink towards both ends, where a very hot unit's F and an early-failing G are steep.
        cells *= 1 + len(sums) // 24
        points = horizon_weeks * (1 - np.cos(np.linspace(0, np.pi, 2 * cells + 1))) / 2
        edges, middles = points[::2], points[1::2]
        grid = np.linspace(0, horizon_weeks, steps + 1)
        at_edges = [successor.failure_probability(successor.new_unit(), edges)[0]]
        at_edges += [np.interp(edges, grid, each) for each in sums[1:]]
        self._spans = np.concatenate([[horizon_weeks], horizon_weeks - middles])
        self._weights = np.zeros((cells + 1, len(at_edges) + 1))
        self._weights[0, 0] = 1.0
        self._weights[1:, 1:] = np.diff(at_edges).T


def expected_failures(future: Future, spans: Floats, cells: int = _CELLS) -> Floats:
    """For each unit and span, with renewals. Each life is rounded to one of `cells` equal steps."""
    step = max(float(spans.max()), _NEGLIGIBLE) / cells
    edges = np.append(0, np.arange(cells + 1) + 0.5) * step
    ends = np.diff(future.new(edges))
    renewals = np.zeros(cells + 1)
    for at in range(cells + 1):
        renewals[at] = (ends[at] + ends[1 : at + 1] @ renewals[:at][::-1]) / max(1 - ends[0], 1e-3)
    since = spans - step * np.arange(cells + 1)[:, None]
    later = np.interp(since, edges, np.append(0, renewals.cumsum()))
    failures: Floats = future.running(spans) + np.diff(future.running(edges), axis=1) @ later
    return failures


def _sums_of_new_lives(life: Life, horizon_weeks: float, steps: int) -> list[Floats]:
    """G_1, G_2, ... on an even grid over the horizon, until they are negligible."""
    one = life.failure_probability(life.new_unit(), np.linspace(0, horizon_weeks, steps + 1))[0]
    step_masses = np.fft.rfft(np.diff(one), 2 * steps)
    sums = [one]
    while True:
        step_means = (sums[-1][1:] + sums[-1][:-1]) / 2
        following = np.fft.irfft(step_masses * np.fft.rfft(step_means, 2 * steps))[:steps]
        if following[-1] < _NEGLIGIBLE:
            return sums
        sums.append(np.maximum.accumulate(np.concatenate([[0.0], np.minimum(following, 1.0)])))
