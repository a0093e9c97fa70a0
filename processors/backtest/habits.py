"""Ways of planning that know only how many parts were used each week."""

import math

import numpy as np
from scipy.special import gammaln, xlogy

from processors.demand import in_multiples
from schemas.records import Floats, Integers

_SMOOTHING = 0.1


def croston_rate(weekly: Integers) -> float:
    """Parts a week: the smoothed size of a demand, over the smoothed time between two."""
    weeks = np.flatnonzero(weekly)
    if not len(weeks):
        return 0.0
    weights = _SMOOTHING * (1 - _SMOOTHING) ** np.arange(len(weeks))[::-1]
    weights[0] /= _SMOOTHING
    return float(weights @ weekly[weeks] / (weights @ np.diff(weeks, prepend=-1)))


def croston_demand(weekly: Integers, horizon_weeks: float) -> Floats:
    """Poisson, in the multiples that the part was used in."""
    multiple = max(int(np.gcd.reduce(weekly)), 1)
    mean = croston_rate(weekly) * horizon_weeks / multiple
    number = np.arange(int(mean + 10 * math.sqrt(mean)) + 20)
    return in_multiples(np.exp(xlogy(number, mean) - mean - gammaln(number + 1)), multiple)


def past_demand(weekly: Integers, horizon_weeks: float) -> Floats:
    """How often each quantity was used within a horizon."""
    if not len(weekly):
        return np.ones(1)
    totals = np.convolve(weekly, np.ones(min(math.ceil(horizon_weeks), len(weekly)), np.int64), "valid")
    return np.bincount(totals) / len(totals)
