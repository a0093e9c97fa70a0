"""The live service without its HTTP routes: intake, the store and the decider, wired together."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from threading import Event, Lock, Thread

from msgspec.structs import replace
from sqlalchemy import Connection

from processors.spacing import Spacing
from schemas.config import Config
from schemas.outputs import Note, Receipt
from stream.admission import latest_allowed, wall_clock
from stream.decider import Decider
from stream.intake import store_events, store_records
from stream.readers import bodies
from stream.store import weeks
from stream.store.database import Database, StoreUnavailable

_log = logging.getLogger("sparecast")
_TICK_SECONDS = 1.0


class Service:
    def __init__(self, config: Config, database: Database, clock: Callable[[], datetime] = wall_clock) -> None:
        self.config, self.database, self.clock = config, database, clock
        with database.writing() as connection:
            weeks.register_thresholds(connection, config)
        self.decider = Decider(config, database, clock)
        self._spacing = Spacing(config.scada)
        self._spacing_lock = Lock()

    @property
    def intake_notes(self) -> list[Note]:
        return [self._spacing.note] if self._spacing.note else []

    def add_records(self, body: bytes, source: str) -> Receipt:
        """Returns once the records are durable. The next tick or reader decides on them."""
        reads = bodies.read_records(body, source, self.config, latest_allowed())
        with self.database.writing() as connection:
            receipt = store_records(connection, reads, self.config)
        with self._spacing_lock:
            for read in reads:
                self._spacing.observe(read.batch)
        return replace(receipt, notes=(*receipt.notes, *self.intake_notes))

    def add_events(self, body: bytes, source: str) -> Receipt:
        """Returns once the events are durable and have had their decision."""
        read = bodies.read_events(body, source, self.config, latest_allowed())
        with self.database.writing() as connection:
            receipt = store_events(connection, read)
        self.decide()
        return receipt

    def decide(self, *, everything: bool = False) -> None:
        for alert in self.decider.decide(everything=everything).alerts:
            _log.info("Alert %s %s: %s", alert.alert, alert.status, alert.reason)

    @contextmanager
    def current_state(self) -> Iterator[Connection]:
        """A view in which all acknowledged input has had its decision."""
        self.decide()
        with self.database.reading() as connection:
            yield connection

    @contextmanager
    def deciding(self, on_failure: Callable[[], None]) -> Iterator[None]:
        """Keeps deciding in the background. An unexpected error ends that, and is raised on leaving."""
        stop = Event()
        failures: list[BaseException] = []

        def run() -> None:
            try:
                while not stop.wait(_TICK_SECONDS):
                    self._tick()
            except BaseException as failure:  # noqa: BLE001 - raised again in the owner's thread
                failures.append(failure)
                on_failure()

        thread = Thread(target=run, name="decider")
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()
        if failures:
            raise failures[0]

    def _tick(self) -> None:
        try:
            self.decide()
        except StoreUnavailable as error:
            _log.error("%s The decision stays due, and is tried again.", error)
