"""Proportional hazards on a Weibull baseline, with the covariates held over the horizon."""

from typing import NamedTuple

import numpy as np

from processors.lives.life import UnitStates
from schemas.records import Floats

# exp() of this is finite, so that no product below is 0 times infinity.
_LARGEST_EXPONENT = 700.0


class Weibull(NamedTuple):
    shape: float
    scale_weeks: float
    coefficients: tuple[float, ...] = ()

    def failure_probability(self, units: UnitStates, within_weeks: Floats) -> Floats:
        exponent = (units.counts * self.coefficients).sum(axis=1)
        hazard_ratio = np.exp(np.clip(exponent, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
        age = units.age_weeks[:, None] / self.scale_weeks
        with np.errstate(over="ignore", invalid="ignore"):
            added_hazard = (age + within_weeks / self.scale_weeks) ** self.shape - age**self.shape
            # Only a unit far beyond any life overflows into inf - inf; fmin makes it fail for sure.
            probability: Floats = np.fmin(-np.expm1(-added_hazard * hazard_ratio[:, None]), 1.0)
        return probability

    def new_unit(self) -> UnitStates:
        return UnitStates(np.zeros(1), np.zeros((1, len(self.coefficients))))
