"""The latest forecast and risks of each part, the alerts and the notes."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection, delete, func, select, update

from processors.alerts import AlertState
from processors.planner import Assessment
from processors.weeks import from_microseconds, to_microseconds
from schemas.outputs import Alert, Forecast, Note, Risk
from stream.store import tables
from stream.store.database import upsert

_decider, _forecasts, _alerts = tables.decider.c, tables.forecasts.c, tables.alerts.c


class Standing(NamedTuple):
    generation: int
    """Counts the decider's commits, so that one whose memory is out of date can tell."""
    config_digest: str


def standing(connection: Connection) -> Standing:
    return Standing(*connection.execute(select(_decider.generation, _decider.config_digest)).one())


def advance(connection: Connection, generation: int, config_digest: str) -> bool:
    """Claim the commit that follows `generation`. False if another process has made it."""
    claim = update(tables.decider).where(_decider.generation == generation)
    return connection.execute(claim.values(generation=generation + 1, config_digest=config_digest)).rowcount == 1


def save_forecasts(connection: Connection, assessments: Iterable[Assessment]) -> None:
    for assessment in assessments:
        forecast, risks = assessment.forecast, assessment.own_risks
        row = {
            "part": forecast.part,
            "as_of": to_microseconds(forecast.as_of),
            "body": _json(forecast),
            "risks": _json(risks.listing() if risks else []),
        }
        upsert(connection, tables.forecasts, [row], ["part"])


def keep_only_forecasts(connection: Connection, parts: Collection[str]) -> None:
    connection.execute(delete(tables.forecasts).where(_forecasts.part.not_in(parts)))


def save_alerts(connection: Connection, states: Iterable[AlertState]) -> None:
    rows = [
        {
            "alert": state.emitted.alert,
            "kind": state.emitted.kind,
            "part": state.emitted.part,
            "state": _json(state),
        }
        for state in states
    ]
    upsert(connection, tables.alerts, rows, ["alert"])


def save_notes(connection: Connection, notes: Sequence[Note]) -> None:
    connection.execute(update(tables.decider).values(notes=_json(notes)))


def decided_at(connection: Connection) -> dict[str, datetime]:
    rows = connection.execute(select(_forecasts.part, _forecasts.as_of))
    return {part: from_microseconds(as_of) for part, as_of in rows}


def alert_states(connection: Connection) -> dict[str, AlertState]:
    """Each part's newest reorder alert."""
    newest = select(func.max(_alerts.id)).where(_alerts.kind == "reorder").group_by(_alerts.part)
    rows = connection.execute(select(_alerts.part, _alerts.state).where(_alerts.id.in_(newest)))
    return {part: msgspec.json.decode(state, type=AlertState) for part, state in rows}


def alerts_after(connection: Connection, last_id: int, most: int, part: str | None) -> list[tuple[int, Alert]]:
    query = select(_alerts.id, _alerts.state).where(_alerts.id > last_id).order_by(_alerts.id).limit(most)
    rows = connection.execute(query if part is None else query.where(_alerts.part == part))
    return [(id_, msgspec.json.decode(state, type=AlertState).latest) for id_, state in rows]


def forecasts_from(connection: Connection, first: str, most: int) -> list[Forecast]:
    query = select(_forecasts.body).where(_forecasts.part >= first).order_by(_forecasts.part).limit(most)
    return [msgspec.json.decode(body, type=Forecast) for body in connection.scalars(query)]


def risks_from(connection: Connection, first: str, only: str | None) -> Iterator[tuple[str, list[Risk]]]:
    """Part by part, each read only when it is reached."""
    parts = select(_forecasts.part).where(_forecasts.part >= first).order_by(_forecasts.part)
    for part in connection.scalars(parts if only is None else parts.where(_forecasts.part == only)).all():
        body = connection.execute(select(_forecasts.risks).where(_forecasts.part == part)).scalar_one()
        yield part, msgspec.json.decode(body, type=list[Risk])


def notes(connection: Connection) -> list[Note]:
    return msgspec.json.decode(connection.execute(select(_decider.notes)).scalar_one(), type=list[Note])


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()
