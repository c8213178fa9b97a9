"""Getting a model by its name: fitted, restored, or with the parameters of another study."""

from collections.abc import Iterable, Mapping, Sequence
from pkgutil import resolve_name

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from crosscred.columnar import Floats
from crosscred.core import Findings
from crosscred.credibility._experience import Experience
from crosscred.credibility._model import Model
from crosscred.credibility._parameters import Parameters
from crosscred.credibility._repair import is_covariance, nearest_covariance
from crosscred.credibility._settings import MODEL_TABLE
from crosscred.credibility._training import Training

MODELS: Mapping[str, type[Model]] = {
    name: resolve_name(entry.path) for name, entry in MODEL_TABLE.items()
}


def fit(experience: Experience, model: str, estimator: str) -> Model:
    """Estimate a model's parameters. Too little data gives neutral ones and a finding."""
    return MODELS[model].fit(Training.of(experience), estimator)


def fit_each(
    experience: Experience, models: Iterable[str], estimator: str, *, is_for_prospects: bool = False
) -> dict[str, Model]:
    """Fit several models by name. They share the preparation of the experience.

    With `is_for_prospects`, what only a holder's score needs is not estimated.
    """
    training = Training.of(experience, is_for_prospects=is_for_prospects)
    return {name: MODELS[name].fit(training, estimator) for name in models}


def from_table(table: pd.DataFrame) -> Model:
    """Restore the model that `to_table` wrote. A table without rows has no products."""
    name = "static" if table.empty else table["model"].iloc[0]
    return MODELS[name](Parameters.from_table(table))


def supplied(
    model: str,
    products: Sequence[str],
    between: ArrayLike,
    mean: ArrayLike | None = None,
    within: ArrayLike | None = None,
    persistence: ArrayLike | None = None,
) -> Model:
    """A model with the given parameters, whose shapes and ranges the caller has checked.

    Args:
        model: Its name. "auto" means lagged if there is a persistence, and static otherwise:
            the models for which such parameters are usually published.
        products: The order of the entries in the other arguments, (K,).
        between: T, (K, K). If it is no valid covariance, the nearest is used, with a warning.
        mean: θ₀, (K,). None for ones.
        within: σ², (K,). None for ones.
        persistence: ρ, (K, K). None for ones.
    """
    if model == "auto":
        model = "static" if persistence is None else "lagged"
    order = np.argsort(products)

    def ordered(values: ArrayLike | None, axes: int) -> Floats:
        array = np.ones([len(order)] * axes) if values is None else np.array(values, dtype=float)
        return np.asarray(array[np.ix_(*[order] * axes)])

    findings = Findings()
    parameters = Parameters(
        tuple(sorted(products)),
        ordered(mean, 1),
        ordered(within, 1),
        _valid(ordered(between, 2), findings),
        ordered(persistence, 2),
    )
    return MODELS[model].from_parameters(parameters, findings)


def _valid(between: Floats, findings: Findings) -> Floats:
    if is_covariance(between):
        return between
    valid = nearest_covariance(between)
    findings.add(
        "invalid_covariance",
        "The supplied `between` is not a valid covariance matrix: its smallest eigenvalue is "
        f"{np.linalg.eigvalsh(between)[0]:.2g}. The nearest valid one with the same variances is "
        f"used, which moves no entry by more than {np.abs(valid - between).max():.2g}.",
    )
    return valid
