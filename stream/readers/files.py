"""Finds the files that paths name, and reads them in turn."""

import glob
import stat
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from functools import partial
from pathlib import Path

from processors.spacing import Spacing
from schemas.config import Config
from schemas.errors import InputError
from schemas.outputs import Note, Rejection
from schemas.wording import listed, suggestion
from stream.readers import columns, events, records
from stream.readers.delimited import DelimitedTable
from stream.readers.frames import FrameTable
from stream.readers.table import Table

_SUFFIXES = (".csv", ".tsv", ".csv.gz", ".tsv.gz", ".parquet", ".pq")
_UNREAD_CODES = ("unreadable_time", "wrong_cell_count", "broken_quote")


class ScadaFiles:
    """Looks at every header first, so that a wrong file or signal stops a run before it starts."""

    def __init__(self, paths: Iterable[str], config: Config) -> None:
        self._config = config
        self._tables: list[tuple[Table, columns.Layout, int]] = []
        files, self.notes = find_files(paths)
        every_column: list[str] = []
        for path in files:
            table = open_table(path, partial(columns.header_score, config))
            layout = columns.layout_of(table, config)
            every_column += table.columns
            self.notes += layout.notes
            if layout.signals or not config.signals:
                self._tables.append((table, layout, path.stat().st_size))
            if absent := [signal for signal in config.signals if signal not in layout.signals]:
                outcome = "those readings count as missing" if layout.signals else "it was left out"
                self.notes.append(Note("no_signal", f"{path} has no column {listed(absent)}, so {outcome}."))
        found = {signal for _, layout, _ in self._tables for signal in layout.signals}
        if files and (missing := [signal for signal in config.signals if signal not in found]):
            raise columns.missing_signals(missing, every_column, "in no file")

    def read(self, latest: datetime) -> Iterator[records.RecordsRead]:
        """Every file's records. Progress runs over all files, and `notes` grows on the way."""
        total, done = max(sum(size for _, _, size in self._tables), 1), 0
        for table, layout, size in self._tables:
            spacing = Spacing(self._config.scada)
            notes: dict[str, Note] = {}
            any_read, first_fault = False, None
            for read in records.read_table(table, layout, self._config, latest):
                spacing.observe(read.batch)
                notes = {note.code: note for note in read.notes} | notes
                any_read = any_read or _any_read(len(read.batch), read.rejections)
                first_fault = first_fault or next(iter(read.rejections), None)
                yield read._replace(notes=(), progress=(done + size * read.progress) / total)
            done += size
            self.notes += notes.values()
            if spacing.note:
                self.notes.append(Note(spacing.note.code, f"{table.source}: {spacing.note.text}"))
            if not any_read:
                self.notes.append(_nothing_read(table.source, first_fault))


def read_event_files(paths: Iterable[str], config: Config, latest: datetime) -> events.EventsRead:
    files, notes = find_files(paths)
    every = events.EventsRead([], [], notes)
    for path in files:
        read = events.read_table(open_table(path, events.header_score), config, latest)
        read.rejections.sort(key=lambda each: each.line)
        if not _any_read(len(read.events), read.rejections):
            notes.append(_nothing_read(str(path), next(iter(read.rejections), None)))
        every.extend(read)
    return every


def _any_read(accepted: int, rejections: Iterable[Rejection]) -> bool:
    return bool(accepted) or any(each.code not in _UNREAD_CODES for each in rejections)


def _nothing_read(source: str, first_fault: Rejection | None) -> Note:
    """A header alone is worth a note. Rows of which none can be read make the file unusable."""
    if first_fault:
        raise InputError(f"{source}: no row can be read. Line {first_fault.line}: {first_fault.reason}")
    return Note("no_rows", f"{source} has a header and no rows.")


def find_files(paths: Iterable[str]) -> tuple[list[Path], list[Note]]:
    """Each file once. A folder stands for the CSV and Parquet files in it and below it."""
    files: dict[Path, Path] = {}
    notes = []
    for written in paths:
        path = Path(written).expanduser() if written.startswith("~/") else Path(written)
        try:
            # glob.glob, since Path.glob takes no absolute pattern.
            matches = [path] if path.exists() else sorted(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207
        except OSError as error:
            raise InputError(f"{written}: {error.strerror}. Check the path.") from None
        if not matches:
            beside = [each.name for each in path.parent.glob("*")]
            advice = suggestion(path.name, beside) if beside else "Check the path."
            raise InputError(f"No file or folder matches {written}. {advice}")
        for match in matches:
            found = [match]
            if match.is_dir():
                found, others = _in_folder(match)
                if others:
                    notes.append(Note("skipped_file", f"In {match}, these are not CSV or Parquet: {listed(others)}."))
            for file in found:
                files.setdefault(file.resolve(), file)
    return list(files.values()), notes


def _in_folder(folder: Path) -> tuple[list[Path], list[str]]:
    visible = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file() and not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
    ]
    found = [path for path in visible if path.name.lower().endswith(_SUFFIXES)]
    if not found:
        raise InputError(f"The folder {folder} holds no CSV or Parquet file. Name the files themselves.")
    return found, [path.name for path in visible if not path.name.lower().endswith(_SUFFIXES)]


def open_table(path: Path, header_score: Callable[[list[str]], int]) -> Table:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path} is a pipe or device, and files are read twice. Save it to a file first.")
        with path.open("rb") as file:
            head = file.read(4)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path and its permissions.") from None
    if head == b"PAR1" or path.suffix.lower() in (".parquet", ".pq"):
        return FrameTable.from_parquet(path)
    if head in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is a workbook or an archive. Save or unpack it as CSV.")
    return DelimitedTable(lambda: path.open("rb"), status.st_size, str(path), header_score)
