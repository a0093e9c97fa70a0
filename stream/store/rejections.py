"""Rejected input, stored once however often it is delivered."""

from collections.abc import Sequence
from hashlib import sha256

import msgspec
from sqlalchemy import Connection, func, select

from schemas.outputs import Rejection
from stream.store import tables
from stream.store.database import insert_missing

_rejections = tables.rejections.c


def add(connection: Connection, rejections: Sequence[Rejection]) -> None:
    bodies = dict.fromkeys(map(msgspec.json.encode, rejections))
    rows = [{"digest": sha256(body).hexdigest()[:32], "body": body.decode()} for body in bodies]
    insert_missing(connection, tables.rejections, rows)


def after(connection: Connection, last_id: int, most: int) -> list[tuple[int, Rejection]]:
    query = select(_rejections.id, _rejections.body).where(_rejections.id > last_id).order_by(_rejections.id)
    return [(id_, msgspec.json.decode(body, type=Rejection)) for id_, body in connection.execute(query.limit(most))]


def count(connection: Connection) -> int:
    return connection.execute(select(func.count()).select_from(tables.rejections)).scalar_one()
