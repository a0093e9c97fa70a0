"""What intake has stored and no decision has seen yet.

A change is written in the transaction of its input, and deleted in that of the decision. So a
crash between the two loses no decision, and the decider never reads the whole state again.
"""

from collections.abc import Sequence

import msgspec
import numpy as np
from sqlalchemy import Connection, delete, insert, select

from processors.exceedances import PLANES, AssetWeek, Tallies
from schemas.events import Event
from stream.store import tables
from stream.store.database import in_portions

_changes = tables.changes.c


class Change(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    events: Sequence[Event] = ()
    keys: Sequence[AssetWeek] = ()
    thresholds: tuple[str, ...] = ()
    packed_tallies: bytes = b""

    @classmethod
    def of_counts(cls, keys: Sequence[AssetWeek], thresholds: Sequence[str], tallies: Tallies) -> "Change":
        return cls(keys=keys, thresholds=tuple(thresholds), packed_tallies=tallies.astype("<i2").tobytes())

    def tallies(self, thresholds: Sequence[str]) -> Tallies:
        """With a column for each of `thresholds`, which the writer may have had in another order."""
        written = np.frombuffer(self.packed_tallies, "<i2").reshape(len(self.keys), len(self.thresholds), PLANES)
        tallies = np.zeros((len(self.keys), len(thresholds), PLANES), np.int16)
        for column, name in enumerate(thresholds):
            if name in self.thresholds:
                tallies[:, column] = written[:, self.thresholds.index(name)]
        return tallies


def add(connection: Connection, change: Change) -> None:
    if change.events or change.keys:
        connection.execute(insert(tables.changes), {"body": msgspec.msgpack.encode(change)})


def pending(connection: Connection) -> dict[int, Change]:
    rows = connection.execute(select(_changes.id, _changes.body))
    return {id_: msgspec.msgpack.decode(body, type=Change) for id_, body in rows}


def remove(connection: Connection, ids: Sequence[int]) -> None:
    for some in in_portions(ids):
        connection.execute(delete(tables.changes).where(_changes.id.in_(some)))
