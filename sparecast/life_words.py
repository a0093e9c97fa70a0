"""A part's configured life in plain words, for `check` and the dashboard alike."""

import math
from collections.abc import Iterator

from schemas.config import Part, Scada


def life_sentences(part: Part, scada: Scada) -> Iterator[str]:
    life = part.life
    assert life is not None
    trend = "rises with" if life.shape > 1 else "falls with" if life.shape < 1 else "does not depend on"
    median_weeks = life.scale.weeks * math.log(2) ** (1 / life.shape)
    yield (
        f"Has a Weibull life of shape {life.shape:.10g} and scale {life.scale.words}: the risk {trend} age, and "
        f"with no exceedance half the units last {median_weeks:,.0f} weeks."
    )
    for covariate, coefficient in life.coefficients.items():
        if coefficient:
            change = "double" if coefficient > 0 else "halve"
            yield (
                f"Every {math.log(2) / abs(coefficient):.3g} exceedances of {covariate} in the last week "
                f"(of {scada.slots_per_week:,} slots) {change} the hazard."
            )
    yield ("A replacement that fails within the horizon counts too." if part.renewals else "Only first failures count.")
