"""Opens the database and hands out transactions. A commit has reached the disk when it returns."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

from alembic import command
from alembic.config import Config as AlembicConfig
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import URL, Connection, Table, create_engine, event
from sqlalchemy.dialects import sqlite
from sqlalchemy.exc import DBAPIError

from schemas.errors import InputError, SparecastError

_Item = TypeVar("_Item")
_FILE_NAME = "sparecast.db"
_MOST_PARAMETERS = 5_000


class StoreUnavailable(SparecastError):
    """The database failed. Nothing of the transaction in hand was stored."""


class Database:
    def __init__(self, folder: Path) -> None:
        self.name = str(folder / _FILE_NAME)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot keep state in {folder}: {error.strerror}. Give another with --state.") from None
        url = URL.create("sqlite", database=self.name)
        self._engine = create_engine(url, connect_args={"timeout": 30}, hide_parameters=True)
        event.listen(self._engine, "connect", _tune_sqlite)
        # Waiting here is fairer and quicker than SQLite's own polling for its one writer.
        self._writer = Lock()
        try:
            self._migrate()
        except BaseException:
            self.close()
            raise

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        with self._writer, self._transaction("BEGIN IMMEDIATE") as connection:
            yield connection

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        try:
            with self._engine.begin() as connection:
                connection.exec_driver_sql(begin)
                yield connection
        except DBAPIError as error:
            raise StoreUnavailable(f"The database {self.name} failed: {error.orig}.") from error

    def _migrate(self) -> None:
        settings = AlembicConfig()
        settings.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
        known = {script.revision for script in ScriptDirectory.from_config(settings).walk_revisions()}
        with self.writing() as connection:
            stored = MigrationContext.configure(connection).get_current_revision()
            if stored is not None and stored not in known:
                raise InputError(
                    f"The database {self.name} has format {stored}, from a newer Sparecast. "
                    "Upgrade Sparecast, or restore a backup from before the upgrade."
                )
            settings.attributes["connection"] = connection
            command.upgrade(settings, "head")


def _tune_sqlite(connection: sqlite3.Connection, _: Any) -> None:
    connection.isolation_level = None  # `Database` begins each transaction itself
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")


def upsert(connection: Connection, table: Table, rows: list[dict[str, Any]], key: Sequence[str]) -> None:
    """Insert the rows. Where their key is taken, their other values replace the old."""
    if rows:
        statement = sqlite.insert(table)
        values = {name: statement.excluded[name] for name in rows[0] if name not in key}
        connection.execute(statement.on_conflict_do_update(key, set_=values), rows)


def insert_missing(connection: Connection, table: Table, rows: list[dict[str, Any]]) -> None:
    if rows:
        connection.execute(sqlite.insert(table).on_conflict_do_nothing(), rows)


def in_portions(items: Sequence[_Item]) -> Iterator[Sequence[_Item]]:
    """Few enough at a time for one `IN (...)`."""
    for start in range(0, len(items), _MOST_PARAMETERS):
        yield items[start : start + _MOST_PARAMETERS]
