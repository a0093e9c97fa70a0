"""Drift, diffusion and measuring error, from readings at uneven times.

The rises between readings are jointly normal. Diffusion grows with the time between them, while an error adds to
one rise what it takes from the next. The likelihood is the restricted one, and the scatters' intervals are its
profile's. A failure is a reading at the limit.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from processors.learning.readings import Learnt, Readings, Z, around, rounded
from schemas.lives import WienerLife
from schemas.models import Interval
from schemas.records import Flags, Floats
from schemas.wording import counted

_FEWEST, _FEWEST_TO_SPLIT = 6, 10
_A_DAY = 1 / 365.25
# Of the wear allowed. A greater fall is an exchange that was not logged.
_GREATEST_FALL = 0.4
_ERROR_SHARES = np.sin(np.linspace(0, np.pi / 2, 241)) ** 2 * (1 - 1e-9)


class _Rises(NamedTuple):
    years: Floats
    wear: Floats
    errors: Floats
    """How many of its two ends were measured."""
    follows: Flags
    """Whether it starts at the reading that ends the one before."""
    falls: int


def learn_wear(readings: Readings, life: WienerLife) -> Learnt:
    rises = _rises(readings, life)
    number, basis = len(rises.years), counted(len(rises.years), "rise")
    if number < _FEWEST:
        return Learnt(f"The readings are too few: they give {basis}, and {_FEWEST} are needed.")
    splits = rises.follows.sum() >= _FEWEST_TO_SPLIT
    shares = _ERROR_SHARES if splits else np.zeros(1)
    likelihoods, drifts, scatters, errors = np.array([_at_share(rises, each) for each in shares]).T
    from scipy.special import stdtrit

    best = int(likelihoods.argmax())
    drift = around(drifts[best], stdtrit(number - 1, 0.975) * errors[best])
    if drift.low <= 0:
        return Learnt(f"The readings are too few or too unsteady: their {basis} do not show that wear grows.")
    ratios = np.exp(np.linspace(-1, 1, 401) * min(8 / math.sqrt(number), 4))
    profile = likelihoods[:, None] - (number - 1) / 2 * (np.log(ratios) + 1 / ratios - 1)

    def scatter(part: Floats) -> Interval:
        within = np.sqrt((part * scatters)[:, None] * ratios)[profile >= likelihoods[best] - Z**2 / 2]
        return Interval(math.sqrt(part[best] * scatters[best]), float(within.min()), float(within.max()))

    estimates = {"drift_per_year": drift, "diffusion_per_sqrt_year": scatter((1 - shares) / rises.years.mean())}
    estimates |= {"reserve_sd": scatter(shares)} if splits else {}
    learnt = {name: rounded(each.value) for name, each in estimates.items()}
    # The configured one may hold the limit's tolerance, which no reading shows.
    learnt["reserve_sd"] = min(max(learnt.get("reserve_sd", 0), life.reserve_sd), life.reserve / 3)
    words = [f"The wear is fitted to {basis} between readings."]
    words += ["Too few of them follow one another to tell measuring error apart, so it counts as diffusion."] * (
        not splits
    )
    words += [f"{counted(rises.falls, 'great fall')} left out, as exchanges that were not logged."] * bool(rises.falls)
    return Learnt(" ".join(words), learnt, estimates)


def _rises(readings: Readings, life: WienerLife) -> _Rises:
    wear = (readings.value - life.new) * math.copysign(1, life.limit - life.new)
    successive = np.diff(readings.life) == 0
    known = np.ones(len(readings.ended), np.bool_)
    if successive.sum() >= _FEWEST:
        # Long before the first reading, the log may lack exchanges too.
        first_ago = (readings.installed_ago[readings.life] - readings.age).max()
        known = readings.installed_ago <= first_ago + 2 * np.median(np.diff(readings.age)[successive])
    starts = np.searchsorted(readings.life, np.arange(len(known) + 1))
    rows, falls = [], 0
    for unit in range(len(known)):
        own = slice(starts[unit], starts[unit + 1])
        points = [(age, each, 1) for age, each in zip(readings.age[own], wear[own], strict=True)]
        if known[unit] and not (points and points[0][0] < _A_DAY):
            points.insert(0, (0.0, 0.0, 0))
        if readings.failed[unit] and points and points[-1][1] < life.reserve:
            points.append((readings.ended[unit], life.reserve, 0))
        follows = False
        for before, after in pairwise(points):
            fell = before[1] - after[1] > _GREATEST_FALL * life.reserve
            if kept := not fell and after[0] - before[0] > 1e-9:
                rows.append((after[0] - before[0], after[1] - before[1], before[2] + after[2], follows))
            follows, falls = kept, falls + fell
    years, risen, errors, following = np.array(rows, float).reshape(-1, 4).T
    return _Rises(years, risen, errors, following > 0, int(falls))


def _at_share(rises: _Rises, share: float) -> tuple[float, float, float, float]:
    """With that share of the scatter from errors: the log likelihood, the drift, the scatter and the drift's error."""
    from scipy.linalg import cho_solve_banded, cholesky_banded

    factor = cholesky_banded(
        [-share * rises.follows, (1 - share) * rises.years / rises.years.mean() + share * rises.errors]
    )
    by_years, by_wear = cho_solve_banded((factor, False), np.column_stack([rises.years, rises.wear])).T
    weight, freedom = rises.years @ by_years, len(rises.years) - 1
    drift = rises.years @ by_wear / weight
    scatter = max((rises.wear - drift * rises.years) @ (by_wear - drift * by_years) / freedom, 1e-24)
    likelihood = -np.log(factor[1]).sum() - (math.log(weight) + freedom * math.log(scatter)) / 2
    return likelihood, drift, scatter, math.sqrt(scatter / weight)
