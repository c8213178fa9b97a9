"""The models by name."""

from collections.abc import Mapping

import pandas as pd

from crosscred.credibility._experience import Experience
from crosscred.credibility._protocol import Model
from crosscred.credibility._static import Static
from crosscred.errors import ConfigError, suggest

MODELS: Mapping[str, type[Model]] = {
    "static": Static,
}


def model_class(name: str) -> type[Model]:
    """Look up a model, or raise a ConfigError that offers the nearest name."""
    if name not in MODELS:
        raise ConfigError(f"Unknown credibility model {name!r}. {suggest(name, MODELS)}")
    return MODELS[name]


def fit(experience: Experience, model: str, estimator: str) -> Model:
    """Estimate a model's parameters. Too little data gives neutral ones and a finding."""
    return model_class(model).fit(experience, estimator)


def from_table(table: pd.DataFrame) -> Model:
    """Restore the model that `to_table` wrote. A table without rows has no products."""
    return model_class("static" if table.empty else table["model"].iloc[0]).from_table(table)
