"""The first format."""

from alembic import op
from sqlalchemy import BigInteger, Column, Integer, LargeBinary, Text

revision = "1"
down_revision = None


def _serial() -> Column[int]:
    return Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True)


def _text(name: str, *, key: bool = False, unique: bool = False) -> Column[str]:
    return Column(name, Text, primary_key=key, unique=unique, nullable=False)


def upgrade() -> None:
    op.create_table("thresholds", _text("name", key=True), _text("definition"))
    op.create_table("assets", _text("name", key=True))
    op.create_table(
        "weeks",
        _text("asset", key=True),
        Column("week", Integer, primary_key=True),
        _text("threshold", key=True),
        *(Column(name, Integer, nullable=False) for name in ("valid", "exceeded", "running")),
        Column("bits", LargeBinary, nullable=False),
    )
    op.create_table("events", _text("key", key=True), _text("body"))
    op.create_table("rejections", _serial(), _text("digest", unique=True), _text("body"), sqlite_autoincrement=True)
    op.create_table("changes", _serial(), Column("body", LargeBinary, nullable=False), sqlite_autoincrement=True)
    decider = op.create_table(
        "decider",
        Column("id", Integer, primary_key=True, autoincrement=False),
        Column("generation", BigInteger, nullable=False),
        _text("config_digest"),
        _text("notes"),
    )
    op.bulk_insert(decider, [{"id": 1, "generation": 0, "config_digest": "", "notes": "[]"}])
    op.create_table(
        "forecasts",
        _text("part", key=True),
        Column("as_of", BigInteger, nullable=False),
        _text("body"),
        _text("risks"),
    )
    op.create_table(
        "alerts",
        _serial(),
        _text("alert", unique=True),
        _text("kind"),
        _text("part"),
        _text("state"),
        sqlite_autoincrement=True,
    )
