"""Which parts' exchanges use up which parts, and by which model they are forecast."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from processors.fitted_model import FittedModel
from processors.lives import life_of
from processors.outlook import GivenModel, Model
from schemas.config import Config
from schemas.models import FittedLife

CONFIGURED = "configured"
ModelFor = Callable[[str, float], Model | None]
"""The model of a part's life over a horizon, if it has one."""


class Source(NamedTuple):
    """A part whose exchanges use up the planned part: that part itself, or one with it in its kit."""

    part: str
    quantity: int
    model: Model


def sources_of_demand(config: Config, model_for: ModelFor) -> dict[str, list[Source]]:
    sources: dict[str, list[Source]] = {name: [] for name in config.parts}
    for name, part in config.parts.items():
        for used, quantity in {name: 1, **part.kit}.items():
            # Each part is planned over its own horizon, also when another's exchange uses it.
            if model := model_for(name, config.parts[used].horizon_weeks):
                sources[used].append(Source(name, quantity, model))
    return {name: found for name, found in sources.items() if found}


def fitted_or_configured(config: Config, fitted: Mapping[str, FittedLife]) -> ModelFor:
    def model_for(name: str, horizon: float) -> Model | None:
        part = config.parts[name]
        if name in fitted:
            return FittedModel(
                fitted[name].for_use_with(config, name).for_horizon(horizon), name, horizon, part.renewals
            )
        if part.life:
            return GivenModel(CONFIGURED, name, life_of(part.life), part.covariates, horizon, part.renewals)
        return None

    return model_for
