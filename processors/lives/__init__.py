"""Kinds of life. Each says how soon its units fail; renewals and demand are the same for all.

To add one, give it a settings type in `schemas/lives.py`, a module here and a case in `life_of`.
"""

from processors.lives.life import Life, UnitStates
from processors.lives.weibull import Weibull
from schemas.lives import WeibullLife

__all__ = ["Life", "UnitStates", "life_of"]


def life_of(settings: WeibullLife) -> Life:
    return Weibull(settings.shape, settings.scale.weeks, tuple(settings.coefficients.values()))
