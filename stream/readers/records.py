"""Turns rows into batches of records. A bad row is rejected with its reason, and the rest loads."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import UTC, datetime
from functools import cache
from threading import Lock
from typing import NamedTuple

import numpy as np
import polars as pl

from processors.weeks import to_microseconds
from schemas.config import Config
from schemas.names import name_fault
from schemas.outputs import Note, Rejection
from schemas.records import Flags, Integers, RecordBatch
from schemas.wording import quoted
from stream.readers.columns import Layout, signal_cell
from stream.readers.frames import as_text
from stream.readers.numbers import read_numbers
from stream.readers.repeated_hour import RepeatedHours
from stream.readers.table import DecimalMark, Rows, Table, Wanted, rejection
from stream.readers.times import NeedsContext, Stamps, read_times, settle_day_first, time_fault

# An earlier stamp is a logger's clock that was reset, and would start a replay decades too soon.
_EARLIEST_US = to_microseconds(datetime(1980, 1, 1, tzinfo=UTC))
# One more than the cores, since each waits for polars now and then.
_THREADS = min((os.cpu_count() or 1) + 1, 4)


class RecordsRead(NamedTuple):
    batch: RecordBatch
    rejections: Sequence[Rejection] = ()
    notes: Sequence[Note] = ()
    progress: float = 1.0

    @classmethod
    def without_records(cls, rejections: Sequence[Rejection]) -> "RecordsRead":
        return cls(RecordBatch([], np.zeros(0, np.int64), np.zeros(0, np.int64), {}), rejections)


class Reading(NamedTuple):
    """How one source is to be read."""

    source: str
    config: Config
    latest: datetime
    day_first: Callable[[], bool]
    decimal_mark: DecimalMark = None
    asset: str | None = None
    mixed: bool = False


def read_table(table: Table, layout: Layout, config: Config, latest: datetime) -> Iterator[RecordsRead]:
    """The table's records, a bounded batch at a time. Those after `latest` are rejected."""
    lock = Lock()

    @cache
    def scan() -> bool:
        stamps = Wanted({name: at for name, at in layout.wanted.columns.items() if name in ("time", "date")})
        columns = (_time_cells(rows().cells) for rows in table.chunks(stamps))
        return settle_day_first(columns, config.scada.day_first, table.source)

    def day_first() -> bool:
        with lock:
            return scan()

    reading = Reading(table.source, config, latest, day_first, table.decimal_mark, layout.asset)
    yield from read_rows(table.chunks(layout.wanted), reading)


def read_rows(chunks: Iterable[Callable[[], Rows]], reading: Reading) -> Iterator[RecordsRead]:
    repeated = RepeatedHours(reading.source, reading.config.scada.timezone)
    for rows, read, stamps, sound in _ahead(chunks, reading):
        if reading.config.scada.timezone != "UTC":
            if reading.mixed and stamps.repeated_us[sound].any():
                raise NeedsContext
            sound = repeated.hold(read.batch, stamps, sound, rows)
        yield read if sound.all() else read._replace(batch=read.batch.only(sound))
    if settled := repeated.settle():
        yield RecordsRead(*settled)


_Converted = tuple[Rows, RecordsRead, Stamps, Flags]


def _ahead(chunks: Iterable[Callable[[], Rows]], reading: Reading) -> Iterator[_Converted]:
    """Converts a few chunks at once, since polars and numpy release the interpreter meanwhile."""
    if isinstance(chunks, list):
        yield from (_convert(chunk, reading) for chunk in chunks)
        return
    with ThreadPoolExecutor(_THREADS) as pool:
        pending: deque[Future[_Converted]] = deque()
        for chunk in chunks:
            pending.append(pool.submit(_convert, chunk, reading))
            if len(pending) > _THREADS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _convert(chunk: Callable[[], Rows], reading: Reading) -> _Converted:
    """Every row as a record, and which of them are sound."""
    rows = chunk()
    times = _time_cells(rows.cells)
    stamps = read_times(times, reading.config.scada.timezone, reading.day_first)
    assets, asset_index, faults = _assets(rows.cells, reading.asset)
    sound = (stamps.time_us >= _EARLIEST_US) & (stamps.time_us <= to_microseconds(reading.latest))
    if faults:
        sound &= ~np.isin(asset_index, list(faults))
    rejections = list(rows.rejections)
    if not sound.all():
        bad = np.flatnonzero(~sound)
        for row, written in zip(bad.tolist(), as_text(times.gather(bad)), strict=True):
            origin = rows.origin(row)
            if origin.text.strip(' \t,;|"') and not (origin.text.startswith("#") and not written):
                fault = faults.get(asset_index[row]) or _time_fault(stamps, row, written, reading)
                rejections.append(rejection(reading.source, origin, *fault))
        rejections.sort(key=lambda each: each.line)
    signals, notes = {}, list(rows.notes)
    for signal in reading.config.signals:
        if (cells := rows.cells.get_column(signal_cell(signal), default=None)) is not None:
            signals[signal], garbled = read_numbers(cells, reading.decimal_mark)
            if garbled is not None and sound[garbled]:
                where = f"{reading.source}, line {rows.origin(garbled).line}"
                finding = f"{quoted(cells[garbled])} under {signal} is no plain number, so it counts as missing"
                notes.append(Note("unreadable_number", f"{where}: {finding}, as do others like it."))
    batch = RecordBatch(assets, asset_index, stamps.time_us, signals)
    return rows, RecordsRead(batch, rejections, notes, rows.progress), stamps, sound


def _time_fault(stamps: Stamps, row: int, written: object, reading: Reading) -> tuple[str, str]:
    too_old = "old_time", f"{quoted(written)} is before 1980. Check the source's clock."
    return time_fault(stamps, row, written, reading.config.scada.timezone, reading.latest) or too_old


def _time_cells(cells: pl.DataFrame) -> pl.Series:
    if "date" not in cells.columns or isinstance(cells["time"].dtype, pl.Datetime):
        return cells["time"]
    time = as_text(cells["time"]).str.strip_chars()
    joined = as_text(cells["date"]).str.strip_chars() + " " + time
    return joined.zip_with(time.str.contains(r"^\d{1,2}:").fill_null(False), time)


def _assets(cells: pl.DataFrame, fixed: str | None) -> tuple[list[str], Integers, dict[int, tuple[str, str]]]:
    """The names, each row's place among them, and the faults of the unusable ones."""
    if fixed is not None:
        written, codes = [fixed], np.zeros(len(cells), np.int64)
    else:
        text = as_text(cells["asset"]).fill_null("")
        # The first rows usually show every name, which saves a pass over all of them.
        written = text.head(2_000).unique(maintain_order=True).to_list()
        coded = text.cast(pl.Enum(written), strict=False)
        if coded.has_nulls():
            written = text.unique(maintain_order=True).to_list()
            coded = text.cast(pl.Enum(written))
        codes = coded.to_physical().to_numpy().astype(np.int64)
    index_of: dict[str, int] = {}
    trimmed = np.array([index_of.setdefault(name.strip(), len(index_of)) for name in written], np.int64)
    faults = {
        index: ("bad_asset", f"The asset's name {fault}. Give each record its turbine.")
        for name, index in index_of.items()
        if (fault := name_fault(name))
    }
    return list(index_of), codes if len(index_of) == len(written) else trimmed[codes], faults
