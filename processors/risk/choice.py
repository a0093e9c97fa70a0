"""Which model a part's units are judged by: a fitted one, or else its configured life."""

from collections.abc import Callable, Mapping
from functools import lru_cache

from processors.lives import life_of
from processors.risk.chance import ChanceModel
from processors.risk.fitted import FittedModel
from processors.risk.given import GivenModel
from processors.risk.model import Model
from schemas.config import Config
from schemas.lives import ExponentialLife
from schemas.models import FittedLife

_CONFIGURED = "configured"
_HORIZONS_PER_PART = 16
ModelFor = Callable[[str, float], Model | None]
"""The model of a part's life over a horizon, if it has one."""


def fitted_or_configured(config: Config, fitted: Mapping[str, FittedLife]) -> ModelFor:
    def model_for(name: str, horizon: float) -> Model | None:
        part = config.parts[name]
        if name in fitted:
            life = fitted[name].for_use_with(config, name).for_horizon(horizon)
            return FittedModel(life, name, horizon, part.renewals)
        if isinstance(part.life, ExponentialLife):
            return ChanceModel(_CONFIGURED, name, part.life, horizon, part.renewals)
        if part.life:
            return GivenModel(_CONFIGURED, name, life_of(part.life), part.covariates, horizon, part.renewals)
        return None

    return model_for


def remembered(model_for: ModelFor, config: Config) -> ModelFor:
    """A model takes a while to prepare, and a horizon changes with the season at most."""
    return lru_cache(_HORIZONS_PER_PART * len(config.parts))(model_for)
