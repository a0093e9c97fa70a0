"""What the later steps may ask of any model."""

from collections.abc import Callable
from datetime import datetime
from typing import NamedTuple, Protocol

import numpy as np

from processors.demand import fleet_demands, mixed
from processors.fleet import Fleet
from processors.risk.units import UnitRisks
from schemas.records import Floats

SURE = np.ones(1)


class Future(NamedTuple):
    """Each takes spans in weeks from now, of any length."""

    running: Callable[[Floats], Floats]
    """For each unit and span, the chance that it has failed."""
    new: Callable[[Floats], Floats]
    """The same for one successor."""


class Prospect(NamedTuple):
    per_unit: Floats
    """By case, unit and number: the chance of that many failures. A case is one value of unsure parameters."""
    weights: Floats
    """The chance of each case."""
    risks: UnitRisks
    future: Future

    @property
    def exchanges(self) -> Floats:
        """The distribution of their total."""
        return mixed(fleet_demands(self.per_unit), self.weights)


class Model(Protocol):
    """Belongs to one part and one horizon."""

    name: str
    thresholds: list[str]
    wears: bool
    """Whether age or condition raises the risk. Otherwise failures come by chance."""

    def prospect(self, fleet: Fleet, now: datetime, age_only: bool) -> Prospect:
        """The fleet's ledger stands at `now`."""
