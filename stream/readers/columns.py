"""Finds the columns of a SCADA table: by the configured names, or else by their usual ones."""

import re
from collections.abc import Iterable
from pathlib import PurePath
from typing import NamedTuple

from schemas.config import Config
from schemas.errors import InputError
from schemas.outputs import Note
from schemas.wording import listed, nearest, quoted
from stream.readers.table import Table, Wanted

_TIME_NAMES = (
    *("time", "timestamp", "datetime", "dateandtime", "timeutc", "timestamputc", "datetimeutc"),
    *("timestampstartformat", "pctimestamp", "zeitstempel", "zeit", "date", "datum"),
)
_ASSET_NAMES = (
    *("asset", "assetid", "assetname", "turbine", "turbineid", "turbinename", "windturbine"),
    *("windturbinename", "windturbineid", "wtg", "wtgid", "stationid", "anlage"),
)


class Layout(NamedTuple):
    """Cells are named `time`, `date` and `asset`, and a signal as `signal_cell` says."""

    wanted: Wanted
    signals: list[str]
    asset: str | None
    """The asset of every row, where the table has no column for it."""
    notes: list[Note]


def signal_cell(signal: str) -> str:
    return f"signal {signal}"


def bare(name: str) -> str:
    """A column's name without letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def positions_of(name: str, columns: list[str]) -> list[int]:
    """The columns with exactly this name, or else those that differ in letter case and spaces."""
    exact = [position for position, column in enumerate(columns) if column == name]
    loose = name.casefold().split()
    return exact or [position for position, column in enumerate(columns) if column.casefold().split() == loose]


def header_score(config: Config, cells: list[str]) -> int:
    named = (config.scada.time_column, config.scada.asset_column, *config.signals)
    return len({*_TIME_NAMES, *_ASSET_NAMES, *map(bare, filter(None, named))} & set(map(bare, cells)))


def layout_of(table: Table, config: Config) -> Layout:
    scada = config.scada
    time = _find(scada.time_column, _TIME_NAMES, table.columns)
    if time is None:
        raise _no_column(table, "time", scada.time_column, "Name it with time_column under [scada].")
    columns = {"time": time}
    date = _find(None, ("date", "datum"), table.columns)
    if date is not None and bare(table.columns[time]) in ("time", "zeit"):
        columns["date"] = date
    asset = None
    if (position := _find(scada.asset_column, _ASSET_NAMES, table.columns)) is not None:
        columns["asset"] = position
    else:
        asset = _asset_from_filename(table, config)
    signals, notes = [], []
    for signal in config.signals:
        if found := positions_of(signal, table.columns):
            signals.append(signal)
            columns[signal_cell(signal)] = found[0]
        if len(found) > 1:
            finding = f"{table.source} has {len(found)} columns named {quoted(signal)}. The first is used."
            notes.append(Note("repeated_column", finding))
    return Layout(Wanted(columns, [signal_cell(signal) for signal in signals]), signals, asset, notes)


def missing_signals(signals: Iterable[str], columns: Iterable[str], where: str) -> InputError:
    names = list(dict.fromkeys(columns))
    return InputError(
        "\n".join(
            f"The signal {quoted(signal)} is {where}. The nearest columns are "
            f"{listed(map(quoted, nearest(signal, names, count=3, cutoff=0)))}. "
            "Correct the threshold, or add the file that has it."
            for signal in signals
        )
    )


def _find(configured: str | None, usual: Iterable[str], columns: list[str]) -> int | None:
    if configured:
        return next(iter(positions_of(configured, columns)), None)
    names = [bare(column) for column in columns]
    return next((names.index(name) for name in usual if name in names), None)


def _asset_from_filename(table: Table, config: Config) -> str:
    pattern = config.scada.asset_from_filename
    if not pattern:
        remedy = "Under [scada], name it with asset_column, or set asset_from_filename, as in 'Turbine_(T\\d+)'."
        raise _no_column(table, "asset", config.scada.asset_column, remedy)
    match = re.search(pattern, PurePath(table.source).name) or re.search(pattern, table.source)
    if not match or not (asset := match[match.re.groups]):
        remedy = f"Its name does not match asset_from_filename, {pattern!r}. Change the pattern or the name."
        raise _no_column(table, "asset", config.scada.asset_column, remedy)
    return asset


def _no_column(table: Table, what: str, configured: str | None, remedy: str) -> InputError:
    wanted = f"column {quoted(configured)}" if configured else f"{what} column"
    shown = nearest(configured, table.columns, count=8, cutoff=0) if configured else table.columns
    return InputError(f"{table.source} has no {wanted}; it has {listed(map(quoted, shown))}. {remedy}")
