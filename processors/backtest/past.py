"""The fleet as it was known on each Monday. Later counts and events are not in it at all."""

from collections import deque
from collections.abc import Iterable, Iterator
from datetime import datetime

from processors.fleet import Fleet
from processors.weeks import week_of
from schemas.events import Event


class Past:
    def __init__(self, whole: Fleet) -> None:
        self.fleet = Fleet(whole.config)
        self._whole = whole
        self._weeks = deque(whole.weekly.weeks)
        # With the voided ones, since a mistake is believed until the day of its correction.
        self._events = deque(whole.ledger.log.everything())

    def advance(self, now: datetime) -> None:
        while self._weeks and self._weeks[0] < week_of(now):
            self.fleet.add_counts(*self._whole.weekly.heard_in(self._weeks.popleft()))
        while self._events and self._events[0].time <= now:
            self.fleet.ledger.log.add(self._events.popleft())
        self.fleet.ledger.advance(now)


def demands_of(part: str, fleet: Fleet, after: datetime, through: datetime) -> Iterator[tuple[datetime, int]]:
    """What failures took of a part: its own, and those of the parts that have it in their kit."""
    parts = fleet.config.parts
    for event in _failures(fleet.ledger.between(after, through)):
        if event.part == part:
            yield event.time, 1 if event.quantity is None else event.quantity
        elif event.part in parts and part in parts[event.part].kit:
            yield event.time, parts[event.part].kit[part]


def _failures(events: Iterable[Event]) -> Iterator[Event]:
    return (event for event in events if event.type == "failed")
