"""Makes the service's decisions when they are due, and stores them.

A part is due on a new Monday, when an event that touches it arrives or comes of age, when a
finished week is revised, and when the configuration changes. A restart alone makes nothing due.

The planner in memory is only a cache of the database. A decision is worked out without any lock
and stored only if no other was stored meanwhile; otherwise the cache is thrown away.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from threading import RLock

import msgspec
from sqlalchemy import Connection

from processors.findings import findings
from processors.planner import Outcome, Planner
from processors.weeks import monday_of, week_of
from schemas.config import Config
from stream.store import changes, decisions, events, weeks
from stream.store.changes import Change
from stream.store.database import Database

_MOST_NOTES = 10_000


@dataclass
class _Cache:
    planner: Planner
    generation: int
    decided_at: dict[str, datetime]
    checked_through: datetime | None = None
    """Events up to this instant have had their decision."""


class Decider:
    def __init__(self, config: Config, database: Database, clock: Callable[[], datetime]) -> None:
        self._config, self._database, self._clock = config, database, clock
        self._digest = sha256(msgspec.json.encode(config, enc_hook=str)).hexdigest()
        self._cache: _Cache | None = None
        self._lock = RLock()

    def decide(self, *, everything: bool = False) -> Outcome:
        """Decide what is due, or every part. Returns at once where nothing is."""
        with self._lock:
            while True:
                # Taken out meanwhile, so that a failure cannot leave memory ahead of the database.
                cache, self._cache = self._cache, None
                if (outcome := self._try(cache, everything)) is not None:
                    return outcome

    @contextmanager
    def planner(self) -> Iterator[tuple[Planner, datetime]]:
        """The up-to-date planner and the time, for reading only."""
        with self._lock:
            self.decide()
            assert self._cache is not None
            yield self._cache.planner, self._clock()

    def _try(self, cache: _Cache | None, everything: bool) -> Outcome | None:
        with self._database.reading() as connection:
            standing = decisions.standing(connection)
            pending = changes.pending(connection)
            if cache is None or cache.generation != standing.generation:
                cache = self._load(connection, standing.generation)
        now, planner = self._clock(), cache.planner
        known_assets = len(planner.weekly.rows)
        due = self._apply(pending.values(), planner, now) | self._due_by_time(cache, now)
        everything = everything or standing.config_digest != self._digest
        outcome = Outcome([], [])
        if pending or due or everything:
            before = dict(planner.alerts)
            outcome = planner.decide(now, None if everything else due)
            fresh = due or everything or cache.checked_through is None or known_assets < len(planner.weekly.rows)
            notes = findings(planner, now)[:_MOST_NOTES] if fresh else None
            with self._database.writing() as connection:
                if not decisions.advance(connection, cache.generation, self._digest):
                    return None
                changes.remove(connection, list(pending))
                decisions.save_forecasts(connection, outcome.assessments)
                decisions.save_alerts(connection, (s for part, s in planner.alerts.items() if s != before.get(part)))
                if notes is not None:
                    decisions.save_notes(connection, notes)
                if everything:
                    decisions.keep_only_forecasts(connection, planner.planned_parts)
            cache.generation += 1
            cache.decided_at |= {assessment.forecast.part: now for assessment in outcome.assessments}
        cache.checked_through = now
        self._cache = cache
        return outcome

    def _load(self, connection: Connection, generation: int) -> _Cache:
        planner = Planner(self._config)
        for keys, tallies in weeks.load(connection, self._config):
            planner.add_counts(keys, tallies)
        for event in events.load(connection):
            planner.add_event(event)
        planner.alerts = decisions.alert_states(connection)
        return _Cache(planner, generation, decisions.decided_at(connection))

    def _apply(self, pending: Iterable[Change], planner: Planner, now: datetime) -> set[str]:
        """Bring the planner up to date, and return the parts that the changes make due."""
        due: set[str] = set()
        arrived = []
        for change in pending:
            if change.keys:
                planner.add_counts(change.keys, change.tallies(list(self._config.thresholds)))
                if min(week for _, week in change.keys) < week_of(now):
                    due.update(planner.monitored_parts)
            for event in change.events:
                planner.add_event(event)
                arrived.append(event)
        for event in arrived:
            if event.time <= now or event.type == "voided":
                due |= planner.ledger.touched_by(event)
        return due

    def _due_by_time(self, cache: _Cache, now: datetime) -> set[str]:
        monday, ledger = monday_of(week_of(now)), cache.planner.ledger
        decided = {part: cache.decided_at.get(part) for part in cache.planner.planned_parts}
        current = {part: at for part, at in decided.items() if at is not None and monday <= at <= now}
        due = decided.keys() - current.keys()
        for event in ledger.between(cache.checked_through or monday, now):
            due |= {part for part in ledger.touched_by(event) if part in current and current[part] < event.time}
        return due
