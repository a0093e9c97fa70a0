"""The tables as the newest migration leaves them. Times are microseconds since 1970 in UTC."""

from sqlalchemy import BigInteger, Column, Integer, LargeBinary, MetaData, Table, Text

metadata = MetaData()
# SQLite numbers rows by itself only in a column of exactly this type.
_Serial = BigInteger().with_variant(Integer, "sqlite")

thresholds = Table(
    "thresholds",
    metadata,
    Column("name", Text, primary_key=True),
    Column("definition", Text, nullable=False),
)
assets = Table("assets", metadata, Column("name", Text, primary_key=True))
weeks = Table(
    "weeks",
    metadata,
    Column("asset", Text, primary_key=True),
    Column("week", Integer, primary_key=True),
    Column("threshold", Text, primary_key=True),
    Column("valid", Integer, nullable=False),
    Column("exceeded", Integer, nullable=False),
    Column("running", Integer, nullable=False),
    Column("bits", LargeBinary, nullable=False),
)
events = Table(
    "events",
    metadata,
    Column("key", Text, primary_key=True),
    Column("body", Text, nullable=False),
)
rejections = Table(
    "rejections",
    metadata,
    Column("id", _Serial, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("body", Text, nullable=False),
    sqlite_autoincrement=True,
)
changes = Table(
    "changes",
    metadata,
    Column("id", _Serial, primary_key=True),
    Column("body", LargeBinary, nullable=False),
    sqlite_autoincrement=True,
)
decider = Table(
    "decider",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("generation", BigInteger, nullable=False),
    Column("config_digest", Text, nullable=False),
    Column("notes", Text, nullable=False),
)
forecasts = Table(
    "forecasts",
    metadata,
    Column("part", Text, primary_key=True),
    Column("as_of", BigInteger, nullable=False),
    Column("body", Text, nullable=False),
    Column("risks", Text, nullable=False),
)
alerts = Table(
    "alerts",
    metadata,
    Column("id", _Serial, primary_key=True),
    Column("alert", Text, nullable=False, unique=True),
    Column("kind", Text, nullable=False),
    Column("part", Text, nullable=False),
    Column("state", Text, nullable=False),
    sqlite_autoincrement=True,
)
