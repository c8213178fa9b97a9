"""The models by name."""

from collections.abc import Iterable, Mapping

import pandas as pd

from crosscred.credibility._experience import Experience
from crosscred.credibility._lagged import Lagged
from crosscred.credibility._lognormal import Lognormal
from crosscred.credibility._model import Model
from crosscred.credibility._parameters import Parameters
from crosscred.credibility._recursive import Recursive
from crosscred.credibility._static import Static
from crosscred.credibility._training import Training

MODELS: Mapping[str, type[Model]] = {
    "static": Static,
    "lagged": Lagged,
    "recursive": Recursive,
    "lognormal": Lognormal,
}


def fit(experience: Experience, model: str, estimator: str) -> Model:
    """Estimate a model's parameters. Too little data gives neutral ones and a finding."""
    return MODELS[model].fit(Training.of(experience), estimator)


def fit_each(experience: Experience, models: Iterable[str], estimator: str) -> dict[str, Model]:
    """Several models by name, for less work than fitting them one by one."""
    training = Training.of(experience)
    return {name: MODELS[name].fit(training, estimator) for name in models}


def from_table(table: pd.DataFrame) -> Model:
    """Restore the model that `to_table` wrote. A table without rows has no products."""
    return MODELS["static" if table.empty else table["model"].iloc[0]](Parameters.from_table(table))
