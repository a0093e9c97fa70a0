"""What leaves the service: CloudEvents 1.0, in their structured JSON form.

An `id` follows from what the message says, so a repeat has the id of its first delivery.
"""

from datetime import datetime
from hashlib import sha256
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import msgspec

from schemas.outputs import Alert, Forecast, Rejection, WeeklyCount

_Data = TypeVar("_Data")
CONTENT_TYPE = "application/cloudevents+json"


class CloudEvent(msgspec.Struct, Generic[_Data], frozen=True, kw_only=True):
    specversion: Literal["1.0"]
    id: str
    source: str
    type: str
    time: datetime
    subject: str
    datacontenttype: Literal["application/json"]
    data: _Data


class Channel(NamedTuple):
    type: str
    data: Any
    meaning: str


CHANNELS = {
    "weekly": Channel("sparecast.weekly", WeeklyCount, "The count of a finished week, again whenever it is revised."),
    "forecasts": Channel("sparecast.forecast", Forecast, "A part's forecast, at each decision."),
    "alerts": Channel("sparecast.alert", Alert, "A change in the life of an alert."),
    "rejected": Channel("sparecast.rejected", Rejection, "Input that was left out, and why."),
}
"""By their keys under `[kafka.topics]`."""


class Outgoing(NamedTuple):
    channel: str
    event: CloudEvent[Any]

    @property
    def key(self) -> str:
        """Messages with one key keep their order."""
        return self.event.subject


def weekly_message(count: WeeklyCount, clearings: int, now: datetime) -> Outgoing:
    """Counts only grow until weeks are cleared, after which an earlier count can be news again."""
    return _message("weekly", _digest([count, clearings]), count.asset, count, now)


def forecast_message(forecast: Forecast) -> Outgoing:
    return _message("forecasts", _digest(forecast), forecast.part, forecast, forecast.as_of)


def alert_message(alert: Alert) -> Outgoing:
    return _message("alerts", alert.id, alert.part or alert.kind, alert, alert.time)


def rejection_message(digest: str, rejection: Rejection, now: datetime) -> Outgoing:
    return _message("rejected", digest, rejection.source, rejection, now)


def _message(channel: str, id_: str, subject: str, data: object, time: datetime) -> Outgoing:
    event = CloudEvent(
        specversion="1.0",
        id=id_,
        source="/sparecast",
        type=CHANNELS[channel].type,
        time=time,
        subject=subject,
        datacontenttype="application/json",
        data=data,
    )
    return Outgoing(channel, event)


def _digest(content: object) -> str:
    return sha256(msgspec.json.encode(content)).hexdigest()[:32]
