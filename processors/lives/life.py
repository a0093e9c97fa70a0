"""The one step that differs between kinds of life."""

from typing import NamedTuple, Protocol

from schemas.records import Floats


class UnitStates(NamedTuple):
    """What is known of some units at the time of a decision."""

    age_weeks: Floats
    counts: Floats
    """Indexed by unit and by the part's covariate."""


class Life(Protocol):
    @property
    def wears(self) -> bool:
        """Whether age or condition raises the risk."""

    def failure_probability(self, units: UnitStates, within_weeks: Floats) -> Floats:
        """For each unit and each span, the chance that the unit, running now, fails within it.

        It is 0 for a span of 0, never falls as the span grows, and is never NaN.
        """

    def new_unit(self) -> UnitStates:
        """The state of one ordinary unit at its installation."""
