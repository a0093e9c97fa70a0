"""Exact sums of independent demands. A distribution is an array of chances from 0 up.

Convolution is direct and not by FFT, whose rounding noise would swamp the small chances in the
tail that a high service level depends on.
"""

from collections.abc import Sequence

import numpy as np

from schemas.records import Floats

# A tail lighter than this cannot change a sum of chances in double precision.
_WEIGHTLESS = 1e-18
# Products of smaller chances are subnormal numbers, which processors multiply very slowly.
_VANISHING = 1e-150
_SHORT = 64


def fleet_demand(per_unit: Floats) -> Floats:
    """The distribution of the total, given a row of chances for each unit."""
    rows = _trimmed(per_unit) if len(per_unit) else per_unit
    # While rows are many and short, adding all pairs at once beats a call per pair.
    while len(rows) > 4 * rows.shape[1]:
        width = rows.shape[1]
        if len(rows) % 2:
            rows = np.vstack([rows, np.eye(1, width)])
        left, right = rows[::2], rows[1::2]
        sums = np.zeros((len(left), 2 * width - 1))
        for number in range(width):
            sums[:, number : number + width] += left[:, number, None] * right
        rows = _trimmed(sums)
    return total_demand(list(rows))


def total_demand(demands: Sequence[Floats]) -> Floats:
    """The distribution of the sum of a few independent demands."""
    pending = list(demands) or [np.ones(1)]
    while len(pending) > 1:
        pairs = [_add(left, right) for left, right in zip(pending[::2], pending[1::2], strict=False)]
        pending = pairs + pending[2 * len(pairs) :]
    total = _trimmed(pending[0])
    normalised: Floats = total / total.sum()
    return normalised


def in_multiples(demand: Floats, quantity: int) -> Floats:
    """The demand for a part of which each exchange takes `quantity`."""
    spread = np.zeros((len(demand) - 1) * quantity + 1)
    spread[::quantity] = demand
    return spread


def expected(demand: Floats) -> float:
    return float(demand @ np.arange(len(demand)))


def _add(left: Floats, right: Floats) -> Floats:
    if len(left) + len(right) <= _SHORT:
        return np.correlate(left, right[::-1], "full")  # np.convolve without its checks
    possible = np.flatnonzero(right)
    if len(possible) * 16 > len(right):
        total = np.convolve(left, right)
    else:
        # Demand in multiples is mostly zeros, which a plain convolution would multiply too.
        total = np.zeros(len(left) + len(right) - 1)
        for number in possible:
            total[number : number + len(left)] += right[number] * left
    return _trimmed(total)


def _trimmed(chances: Floats) -> Floats:
    """One distribution, or a row for each of several, without the weightless tail."""
    heaviest = chances.max(axis=0) if chances.ndim > 1 else chances
    kept = chances[..., : int(np.flatnonzero(heaviest > _WEIGHTLESS)[-1]) + 1]
    return np.where(kept < _VANISHING, 0.0, kept)
