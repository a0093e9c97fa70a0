"""Stores what was read. The caller's transaction commits before anything is acknowledged."""

from collections.abc import Sequence

from sqlalchemy import Connection

from processors.event_log import Admission, admission
from processors.exceedances import mark
from schemas.config import Config
from schemas.events import Event
from schemas.outputs import Receipt
from stream.admission import admit_events, records_receipt
from stream.readers.events import EventsRead
from stream.readers.records import RecordsRead
from stream.store import changes, events, rejections, weeks
from stream.store.changes import Change


def store_records(connection: Connection, reads: Sequence[RecordsRead], config: Config) -> Receipt:
    for read in reads:
        keys, tallies = weeks.merge(connection, mark(read.batch, config), config)
        changes.add(connection, Change.of_counts(keys, list(config.thresholds), tallies))
    receipt = records_receipt(reads)
    rejections.add(connection, receipt.rejections)
    return receipt


def store_events(connection: Connection, read: EventsRead) -> Receipt:
    known = events.with_keys(connection, list({each.event.key for each in read.events}))
    new: list[Event] = []

    def add(event: Event) -> Admission:
        verdict = admission(event, known.get(event.key))
        if verdict == "new":
            known[event.key] = event
            new.append(event)
        return verdict

    receipt = admit_events(read, add)
    events.add(connection, new)
    changes.add(connection, Change(events=new))
    rejections.add(connection, receipt.rejections)
    return receipt
