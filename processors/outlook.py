"""From a part's running units to the exchanges that they need within a horizon, under one model."""

from datetime import datetime
from typing import NamedTuple, Protocol

import numpy as np

from processors.demand import fleet_demand
from processors.fleet import Fleet
from processors.forecast import UnitRisks, unit_states
from processors.lives import Life
from processors.renewals import Exchanges
from processors.weeks import week_of
from schemas.records import Floats


class Outlook(NamedTuple):
    exchanges: Floats
    """The distribution of their total."""
    risks: UnitRisks


class Model(Protocol):
    """Belongs to one part and one horizon."""

    name: str
    thresholds: list[str]

    def outlook(self, fleet: Fleet, now: datetime, age_only: bool) -> Outlook:
        """The fleet's ledger stands at `now`."""


class GivenModel:
    """Takes its parameters as exact, and last week's raw counts as the covariates."""

    def __init__(self, name: str, part: str, life: Life, thresholds: list[str], horizon: float, renewals: bool) -> None:
        self.name, self.thresholds = name, thresholds
        self._part = part
        self._exchanges = Exchanges(life, horizon, life if renewals else None)

    def outlook(self, fleet: Fleet, now: datetime, age_only: bool) -> Outlook:
        units = fleet.ledger.units[self._part].running()
        condition = fleet.covariates.of(units, fleet.config.parts[self._part], self.thresholds, week_of(now) - 1)
        if age_only:
            condition = condition._replace(counts=np.zeros_like(condition.counts))
        states = unit_states(units, condition, now)
        per_unit = self._exchanges.of(states)
        probability = np.minimum(per_unit[:, 1:].sum(axis=1), 1.0)
        risks = UnitRisks(now, self._part, self.thresholds, units, states.age_weeks, condition, probability)
        return Outlook(fleet_demand(per_unit), risks)
