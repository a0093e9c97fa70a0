"""The kinds of `life` that a part may be given. `model` tells them apart."""

from typing import Annotated, Literal

from msgspec import Meta, field

from schemas.durations import Duration
from schemas.section import Section, Twelve

_Hours = Annotated[float, Meta(ge=0, le=24)]
HoursPerDay = (
    _Hours
    | Annotated[tuple[_Hours, ...], Twelve, Meta(description="twelve such numbers, from January on")]
    | Annotated[str, Meta(min_length=1, max_length=200, description="the name of a threshold that measures them")]
)


class WeibullLife(Section, frozen=True, kw_only=True):
    model: Literal["weibull"]
    shape: Annotated[float, Meta(ge=0.1, le=50)]
    scale: Duration
    coefficients: dict[str, Annotated[float, Meta(ge=-1_000, le=1_000)]] = field(default_factory=dict)

    @property
    def typical_weeks(self) -> float:
        return self.scale.weeks


class ExponentialLife(Section, frozen=True, kw_only=True):
    model: Literal["exponential"]
    mean: Duration
    hours_per_day: HoursPerDay = 24.0

    @property
    def typical_weeks(self) -> float:
        return self.mean.weeks


LifeSettings = WeibullLife | ExponentialLife
