"""Reads a request's body, which is JSON, JSON Lines or CSV whatever its content type claims."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from io import BytesIO

from schemas.config import Config
from schemas.errors import InputError
from schemas.outputs import Rejection
from stream.decoding import decode
from stream.readers import columns, events, json_items, limits, records
from stream.readers.delimited import DelimitedTable
from stream.readers.table import Table


def read_records(body: bytes, source: str, config: Config, latest: datetime) -> list[records.RecordsRead]:
    if _is_json(body):
        items, broken = parse_records(body, source)
        first, *rest = json_items.read_records(items, source, config, latest)
        return [first._replace(rejections=[*broken, *first.rejections]), *rest]
    table = _table(body, source, partial(columns.header_score, config), limits.MOST_RECORDS)
    return read_whole_table(table, config, latest)


def read_whole_table(table: Table, config: Config, latest: datetime) -> list[records.RecordsRead]:
    """The records of a table that comes by itself, and so must hold some wanted signal."""
    layout = columns.layout_of(table, config)
    if config.signals and not layout.signals:
        raise columns.missing_signals(config.signals, table.columns, f"not in {table.source}")
    reads = list(records.read_table(table, layout, config, latest))
    return [read._replace(notes=[*layout.notes, *read.notes]) for read in reads]


def read_events(body: bytes, source: str, config: Config, latest: datetime) -> events.EventsRead:
    if _is_json(body):
        items, broken = parse_events(body, source)
        read = json_items.read_events(items, source, config, latest)
        read.rejections.extend(broken)
        return read
    return events.read_table(_table(body, source, events.header_score, limits.MOST_EVENTS), config, latest)


def parse_records(body: bytes, source: str) -> tuple[list[json_items.Item], list[Rejection]]:
    items, broken = json_items.parse(decode(body), source, limits.MOST_RECORDS)
    limits.check_count(sum(json_items.records_in(item.value) for item in items), limits.MOST_RECORDS, "records", source)
    return items, broken


def parse_events(body: bytes, source: str) -> tuple[list[json_items.Item], list[Rejection]]:
    return json_items.parse(decode(body), source, limits.MOST_EVENTS)


def _is_json(body: bytes) -> bool:
    return decode(body[:1024]).lstrip("\ufeff\xef\xbb\xbf \t\r\n").startswith(("{", "["))


def _table(body: bytes, source: str, header_score: Callable[[list[str]], int], most: int) -> DelimitedTable:
    if body.startswith(b"\x1f\x8b"):
        # Unpacking is the route's job, which holds it to the limit on size.
        raise InputError(f"{source} is compressed. Say so with Content-Encoding: gzip.")
    limits.check_count(max(body.count(b"\n"), body.count(b"\r")) - 1, most, "rows", source)
    return DelimitedTable(partial(BytesIO, body), len(body), source, header_score)
