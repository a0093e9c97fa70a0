"""The one core behind replay, the service and the Python API.

Counts and events go in, in any order. A decision is a function of those and of the time that is
handed in; only the alerts remember earlier decisions.
"""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from processors import alerts, concerns
from processors.alerts import AlertState
from processors.covariates import Covariates
from processors.demand import fleet_demand, in_multiples, total_demand
from processors.event_log import Admission
from processors.exceedances import AssetWeek, Tallies
from processors.forecast import UnitRisks, drivers, make_forecast, unit_states
from processors.ledger import Ledger
from processors.lives import life_of
from processors.renewals import Exchanges
from processors.watch import Watch, WatchState
from processors.weekly_counts import WeeklyCounts
from processors.weeks import week_of
from schemas.config import Config
from schemas.events import Event
from schemas.outputs import Alert, Forecast


class Source(NamedTuple):
    """A part whose exchanges use up the planned part: that part itself, or one with it in its kit."""

    part: str
    quantity: int
    exchanges: Exchanges


class Assessment(NamedTuple):
    forecast: Forecast
    sources: list[UnitRisks]

    @property
    def own_risks(self) -> UnitRisks | None:
        return next((risks for risks in self.sources if risks.part == self.forecast.part), None)


class Outcome(NamedTuple):
    assessments: list[Assessment]
    alerts: list[Alert]


class Planner:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.weekly = WeeklyCounts(config)
        self.ledger = Ledger(config)
        self.alerts: dict[str, AlertState] = {}
        self.watch = Watch()
        self._covariates = Covariates(self.weekly)
        self._sources = _sources_of_demand(config)

    @property
    def planned_parts(self) -> list[str]:
        """The parts that have a source of demand, and so a forecast."""
        return list(self._sources)

    @property
    def monitored_parts(self) -> list[str]:
        """The parts whose forecast depends on the weekly counts."""
        return [
            name
            for name, sources in self._sources.items()
            if any(self.config.parts[source.part].covariates for source in sources)
        ]

    def add_counts(self, keys: Sequence[AssetWeek], tallies: Tallies) -> int | None:
        """Take in the counts of merged bitmaps, and return the earliest week that changed."""
        changed = self.weekly.update(keys, tallies)
        if changed is not None:
            self._covariates.revise(changed)
        return changed

    def add_event(self, event: Event) -> Admission:
        return self.ledger.log.add(event)

    def decide(self, now: datetime, parts: Collection[str] | None = None) -> Outcome:
        """Forecast the given parts, or all, and move their alerts on."""
        outcome = Outcome([], [])
        for name in self._sources:
            if parts is None or name in parts:
                assessment = self.assess(name, now)
                outcome.assessments.append(assessment)
                self._move_alert(name, self._next_alert_state(assessment), outcome)
        for name, state in self.alerts.items():
            if name not in self._sources and state.is_open:
                self._move_alert(name, alerts.resolve(state, now, "no_longer_known"), outcome)
        for each in outcome.assessments:
            name = each.forecast.part
            outcome.alerts.extend(self.watch.update("stale_units", name, concerns.stale_units(each.own_risks), now))
        outcome.alerts.extend(self.patrol(now) if parts is None else self._overdue(sorted(parts), now))
        return outcome

    def patrol(self, now: datetime) -> list[Alert]:
        """Move on the alerts that the mere passing of time can raise."""
        emitted = self._overdue(dict.fromkeys([*self.config.parts, *self.watch.parts("overdue_order")]), now)
        for name in self.watch.parts("stale_units"):
            if name not in self._sources:
                emitted += self.watch.update("stale_units", name, (), now)
        return emitted + self.watch.update("silent_feed", "", concerns.silent_feed(self.weekly, self.ledger, now), now)

    def alert_states(self) -> list[AlertState | WatchState]:
        """The newest alert about each matter."""
        return [*self.alerts.values(), *self.watch.states()]

    def restore_alerts(self, states: Sequence[AlertState | WatchState]) -> None:
        self.alerts = {state.emitted.part: state for state in states if isinstance(state, AlertState)}
        self.watch = Watch(state for state in states if isinstance(state, WatchState))

    def assess(self, name: str, now: datetime, *, age_only: bool = False) -> Assessment:
        """Forecast one part without touching its alert. `age_only` takes every count as 0."""
        self.ledger.advance(now)
        risks, demands = [], []
        for source in self._sources[name]:
            part = self.config.parts[source.part]
            units = self.ledger.units[source.part].running()
            condition = self._covariates.of(units, part, week_of(now) - 1)
            if age_only:
                condition = condition._replace(counts=np.zeros_like(condition.counts))
            states = unit_states(units, condition, now)
            per_unit = source.exchanges.of(states)
            demands.append(in_multiples(fleet_demand(per_unit), source.quantity))
            probability = np.minimum(per_unit[:, 1:].sum(axis=1), 1.0)
            risks.append(UnitRisks(now, source.part, part.covariates, units, states.age_weeks, condition, probability))
        behind = [name, *(source.part for source in self._sources[name])]
        assumed = tuple(dict.fromkeys(text for each in behind for text in self.config.parts[each].assumed))
        demand = demands[0] if len(demands) == 1 else total_demand(demands)
        part, stock = self.config.parts[name], self.ledger.stock[name]
        return Assessment(make_forecast(now, name, part, demand, stock, risks, assumed), risks)

    def _overdue(self, parts: Iterable[str], now: datetime) -> list[Alert]:
        self.ledger.advance(now)
        emitted = []
        for name in parts:
            stock = self.ledger.stock.get(name)
            late = concerns.overdue_orders(name, stock, self.config, now) if stock else ()
            emitted += self.watch.update("overdue_order", name, late, now)
        return emitted

    def _next_alert_state(self, assessment: Assessment) -> AlertState | None:
        forecast = assessment.forecast
        part = self.config.parts[forecast.part]
        return alerts.next_state(self.alerts.get(forecast.part), forecast, part, lambda: drivers(assessment.sources))

    def _move_alert(self, name: str, state: AlertState | None, outcome: Outcome) -> None:
        if state is None:
            return
        before = self.alerts.get(name)
        if before is None or state.emitted is not before.emitted:
            outcome.alerts.append(state.emitted)
        self.alerts[name] = state


def _sources_of_demand(config: Config) -> dict[str, list[Source]]:
    sources: dict[str, list[Source]] = {name: [] for name in config.parts}
    for name, part in config.parts.items():
        if part.life:
            for used, quantity in {name: 1, **part.kit}.items():
                # Each part is planned over its own horizon, also when another's exchange uses it.
                exchanges = Exchanges(life_of(part.life), config.parts[used].horizon_weeks, part.renewals)
                sources[used].append(Source(name, quantity, exchanges))
    return {name: found for name, found in sources.items() if found}
