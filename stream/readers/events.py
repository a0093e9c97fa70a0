"""Turns rows into events. An event that lacks what its type needs is rejected with the reason."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import polars as pl

from processors.weeks import from_microseconds
from schemas.config import MOST_QUANTITY, Config
from schemas.errors import InputError
from schemas.events import EVENT_FIELDS, EVENT_TYPES, UNIT_EVENTS, Event
from schemas.names import name_fault
from schemas.outputs import Note, Rejection
from schemas.wording import listed, quoted, suggestion
from stream.readers.columns import bare
from stream.readers.frames import as_text
from stream.readers.numbers import read_numbers
from stream.readers.table import DecimalMark, Origin, Table, Wanted, rejection
from stream.readers.times import day_first_of, read_times, time_fault

_NAME_FIELDS = ("asset", "part", "place", "ref", "request", "id")
_NEEDS = {
    **dict.fromkeys(UNIT_EVENTS, ("asset", "part")),
    "inspected": ("asset", "part", "value"),
    "ordered": ("part", "quantity"),
    "received": ("part",),
    "cancelled": (),
    "counted": ("part", "quantity"),
    "voided": ("ref",),
}
# Spreadsheets and data frames fill unused cells with these.
_BLANKS = ["-", "--", "n/a", "#n/a", "nan", "null", "none", "<na>"]


class SourcedEvent(NamedTuple):
    event: Event
    source: str
    origin: Origin


class EventsRead(NamedTuple):
    events: list[SourcedEvent]
    rejections: list[Rejection]
    notes: list[Note]

    def extend(self, more: "EventsRead") -> None:
        self.events.extend(more.events)
        self.rejections.extend(more.rejections)
        self.notes.extend(more.notes)


class _BadEvent(Exception):
    """Carries the code and the reason of a rejection."""


def header_score(cells: list[str]) -> int:
    return len(set(EVENT_FIELDS) & set(map(bare, cells)))


def read_table(table: Table, config: Config, latest: datetime) -> EventsRead:
    names = [bare(column) for column in table.columns]
    if missing := [name for name in ("time", "type") if name not in names]:
        raise InputError(
            f"{table.source} has no {' or '.join(missing)} column; it has {listed(map(quoted, table.columns))}. "
            f"An event file has the columns {','.join(EVENT_FIELDS)}, of which unused ones may be absent."
        )
    wanted = Wanted({name: names.index(name) for name in EVENT_FIELDS if name in names}, pad_short_rows=True)
    chunks = [rows() for rows in table.chunks(wanted)]
    if not chunks:
        return EventsRead([], [], [])
    cells = pl.concat([rows.cells for rows in chunks])
    origins = [rows.origin(row) for rows in chunks for row in range(len(rows.cells))]
    read = read_cells(cells, origins, table.source, config, latest, table.decimal_mark)
    for rows in chunks:
        read.rejections.extend(rows.rejections)
        read.notes.extend(rows.notes)
    used = set(wanted.columns.values())
    read.notes.extend(ignored(table.source, [name for at, name in enumerate(table.columns) if at not in used]))
    return read


def ignored(source: str, names: Sequence[str]) -> list[Note]:
    if not any(names):
        return []
    return [Note("ignored_column", f"{source}: events do not use {listed(map(quoted, filter(None, names)))}.")]


def read_cells(
    cells: pl.DataFrame,
    origins: Sequence[Origin],
    source: str,
    config: Config,
    latest: datetime,
    mark: DecimalMark = None,
    mixed: bool = False,
) -> EventsRead:
    """`cells` has a column for `time`, `type` and any other fields of an event."""
    zone = config.scada.timezone
    day_first = day_first_of(cells["time"], config.scada.day_first, source, mixed)
    stamps = read_times(cells["time"], zone, day_first)
    text = pl.DataFrame([_tidy(column) for column in cells])
    numbers = {name: read_numbers(text[name], mark)[0].tolist() for name in ("quantity", "value") if name in text}
    read = EventsRead([], [], [])
    for row, (fields, origin) in enumerate(zip(text.iter_rows(named=True), origins, strict=True)):
        if not origin.text.strip(' \t,;|"') or (origin.text.startswith("#") and not fields["type"]):
            continue
        try:
            if fault := time_fault(stamps, row, fields["time"], zone, latest):
                raise _BadEvent(*fault)
            given = {name: values[row] for name, values in numbers.items() if fields[name]}
            event = _event(from_microseconds(int(stamps.time_us[row])), fields, given, config)
        except _BadEvent as bad:
            read.rejections.append(rejection(source, origin, *bad.args))
            continue
        read.events.append(SourcedEvent(event, source, origin))
        if stamps.repeated_us[row]:
            finding = f"the clocks of {zone} showed {quoted(fields['time'])} twice. The earlier instant is used"
            read.notes.append(Note("ambiguous_time", f"{source}, line {origin.line}: {finding}."))
    return read


def _tidy(cells: pl.Series) -> pl.Series:
    text = as_text(cells).fill_null("").str.strip_chars()
    return text.set(text.str.to_lowercase().is_in(_BLANKS), "")


def _event(time: datetime, fields: dict[str, str], numbers: dict[str, float], config: Config) -> Event:
    kind = next((known for known in EVENT_TYPES if known == fields["type"].lower()), None)
    if kind is None:
        advice = suggestion(fields["type"], EVENT_TYPES)
        raise _BadEvent("unknown_type", f"The type {quoted(fields['type'])} is unknown. {advice}")
    names = {name: fields.get(name, "") for name in _NAME_FIELDS}
    for field, name in names.items():
        if name and (fault := name_fault(name)):
            raise _BadEvent("bad_name", f"The {field} {fault}. Correct it.")
    needs = _NEEDS[kind]
    if not (names["ref"] or names["request"]):
        # Without an order to look at, these must say it themselves.
        needs += {"received": ("quantity",), "cancelled": ("part",)}.get(kind, ())
    if missing := [field for field in needs if not fields.get(field)]:
        raise _BadEvent("missing_field", f"An event of type `{kind}` needs {' and '.join(missing)}. Add it.")
    if names["part"] and kind != "voided" and names["part"] not in config.parts:
        advice = suggestion(names["part"], config.parts)
        raise _BadEvent("unknown_part", f"The part {quoted(names['part'])} is unknown. {advice}")
    quantity = numbers.get("quantity", 1.0 if kind in ("failed", "replaced") else None)
    if quantity is not None and not (0 <= quantity <= MOST_QUANTITY and quantity.is_integer()):
        reason = f"The quantity {quoted(fields['quantity'])} must be a whole number from 0 to {MOST_QUANTITY:,}."
        raise _BadEvent("bad_quantity", reason)
    value = numbers.get("value")
    if value is not None and not math.isfinite(value):
        raise _BadEvent("bad_value", f"The value {quoted(fields['value'])} must be a plain number.")
    return Event(time=time, type=kind, quantity=None if quantity is None else int(quantity), value=value, **names)
