"""Durations as planners write them: `10min`, `10w`, `18mo`."""

import re
from datetime import timedelta
from typing import Self

from schemas.wording import quoted

WEEK = timedelta(weeks=1)
YEAR_DAYS = 365.25
YEAR_WEEKS, _YEAR_SECONDS = YEAR_DAYS / 7, YEAR_DAYS * 86_400
_UNITS = {
    "s": (1.0, "second"),
    "min": (60.0, "minute"),
    "h": (3_600.0, "hour"),
    "d": (86_400.0, "day"),
    "w": (604_800.0, "week"),
    "mo": (_YEAR_SECONDS / 12, "month"),
    "y": (_YEAR_SECONDS, "year"),
}
_SPELLINGS = {name: unit for unit, (_, word) in _UNITS.items() for name in (unit, word, word + "s")}
_LONGEST_YEARS = 1_000_000


class Duration(timedelta):
    """A span of time that remembers how it was written."""

    text: str
    words: str

    @classmethod
    def parse(cls, written: object) -> Self:
        match = re.fullmatch(r"\s*(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)\s*([a-z]+)\s*", str(written).lower())
        if not isinstance(written, str) or not match or match[2] not in _SPELLINGS:
            raise ValueError(
                f'{quoted(written)} is not a duration. Write a number and a unit in quotes, such as "10w"; '
                f"the units are {', '.join(_UNITS)}"
            )
        number, unit = match[1], _SPELLINGS[match[2]]
        seconds, word = _UNITS[unit]
        if float(number) * seconds > _LONGEST_YEARS * _YEAR_SECONDS:
            raise ValueError(f"{quoted(written)} is over {_LONGEST_YEARS:,} years. Check the unit")
        duration = cls(seconds=float(number) * seconds)
        duration.text = number + unit
        duration.words = f"{number} {word}" if float(number) == 1 else f"{number} {word}s"
        return duration

    @property
    def weeks(self) -> float:
        return self / WEEK
