"""What each method would have aimed for on each Monday, knowing only what was known then."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from processors.backtest import habits
from processors.backtest.past import Past, demands_of
from processors.demand import expected
from processors.fitted_model import FittedModel
from processors.fitting import refit
from processors.fitting.history import History
from processors.fitting.model import fit_life
from processors.fitting.published import published_fit
from processors.fleet import Fleet
from processors.lives.weibull import Weibull
from processors.outlook import GivenModel, Model
from processors.planner import assess
from processors.sources import ModelFor, Source, fitted_or_configured, sources_of_demand
from processors.target import target_stock
from processors.weeks import MICROSECOND, week_of
from schemas.backtest import METHODS, Method
from schemas.models import FittedLife, ModelState
from schemas.records import Floats, Integers


class Aim(NamedTuple):
    as_of: datetime
    part: str
    method: Method
    expected: float
    target: int
    units: Sequence[tuple[str, str]]
    """The asset and place of each of the part's own units."""
    probability: Floats


class Walk:
    def __init__(self, whole: Fleet, parts: Sequence[str], methods: Sequence[Method] = METHODS) -> None:
        self.refits: list[ModelState] = []
        self._past, self._parts, self._methods = Past(whole), parts, methods
        self._fleet, self._config = self._past.fleet, whole.config
        self._states = {name: ModelState(part=name) for name in self._config.parts}
        self._by_age: dict[str, FittedLife] = {}
        self._published: dict[str, tuple[Weibull, list[str]]] = {}
        self._sources: dict[Method, dict[str, list[Source]]] = {}
        self._log_starts: dict[str, datetime] = {}
        self._fixed: dict[str, Floats] = {}

    def aims(self, monday: datetime) -> Iterator[Aim]:
        """Mondays come in order."""
        self._past.advance(monday)
        due = [name for name, state in self._states.items() if refit.is_due(self._fleet, state, monday)]
        for name in due:
            self._refit(name, monday)
        if due:
            self._sources = {method: sources_of_demand(self._config, each) for method, each in self._models().items()}
        for name in self._parts:
            running = self._fleet.ledger.units[name].running()
            units = list(zip(running.assets, running.places, strict=True))
            for method in self._methods:
                demand, probability = self._demand(name, method, monday)
                if probability is None:
                    probability = np.full(len(units), -np.expm1(-expected(demand) / max(len(units), 1)))
                target = target_stock(demand, self._config.parts[name])
                yield Aim(monday, name, method, expected(demand), target, units, probability)

    def _demand(self, name: str, method: Method, now: datetime) -> tuple[Floats, Floats | None]:
        horizon = self._config.parts[name].horizon_weeks
        if method == "croston":
            return habits.croston_demand(self._used(name, now), horizon), None
        if method == "fixed":
            if name not in self._fixed:
                self._fixed[name] = habits.past_demand(self._used(name, now), horizon)
            return self._fixed[name], None
        if name not in self._sources[method]:
            return np.ones(1), None
        found = assess(self._fleet, name, self._sources[method][name], now, age_only=method == "age_only")
        return np.array(found.forecast.pmf), found.own_risks.probability if found.own_risks else None

    def _refit(self, name: str, now: datetime) -> None:
        self._states[name] = refit.refit(self._fleet, self._states[name], now)
        history = History(self._fleet, name, now)
        self._log_starts[name] = history.first_seen
        if history.lives:
            self.refits.append(self._states[name])
        # As an operator without sensors would fit it, but from the same weeks.
        if life := fit_life(history, sensors=False).life:
            self._by_age[name] = life
        if "published" in self._methods:
            found = published_fit(history.intervals(), history.thresholds, fitter=None)
            kept = found.cox[found.chosen].coefficients if found.chosen else {}
            if found.alone:
                self._published[name] = Weibull(found.alone.shape, found.alone.scale, tuple(kept.values())), list(kept)

    def _models(self) -> dict[Method, ModelFor]:
        parts = self._config.parts
        configured = fitted_or_configured(self._config, {})

        def by_age(name: str, horizon: float) -> Model | None:
            life = self._by_age.get(name)
            return FittedModel(life, name, horizon, parts[name].renewals) if life else configured(name, horizon)

        def published(name: str, horizon: float) -> Model | None:
            if name not in self._published:
                return configured(name, horizon)
            return GivenModel("published", name, *self._published[name], horizon, renewals=False)

        adopted = {name: state.model for name, state in self._states.items() if state.model}
        return {"sparecast": fitted_or_configured(self._config, adopted), "age_only": by_age, "published": published}

    def _used(self, name: str, now: datetime) -> Integers:
        """By week, from the start of the log."""
        users = [name, *(user for user, part in self._config.parts.items() if name in part.kit)]
        start = min(self._log_starts[each] for each in users)
        used = np.zeros(week_of(now) - week_of(start), np.int64)
        for time, quantity in demands_of(name, self._fleet, start, now):
            used[week_of(time - MICROSECOND) - week_of(start)] += quantity
        return used
