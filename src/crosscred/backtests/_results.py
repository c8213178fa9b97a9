"""The tables that backtests return."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from crosscred.backtests._lorenz import Estimate
from crosscred.backtests._trial import Contender, Trial, deviance_gain
from crosscred.columnar import ALL_PRODUCTS
from crosscred.core import Finding

DEFAULT_MODEL = "lognormal"
"""The model that the others have to beat."""

REFINED_MODEL = "evolutionary"
"""The model that refines the default one."""

NEXT_PERIOD, HIDDEN_PRODUCT, PROSPECT = "next_period", "hidden_product", "prospect"

Row = tuple[str | float | None, ...]

_FIGURES = {
    **dict.fromkeys(["test", "model", "product", "from_products", "metric"], "str"),
    **dict.fromkeys(["value", "standard_error"], "float64"),
}
_LIFT = {
    **dict.fromkeys(["model", "product"], "str"),
    **dict.fromkeys(["group_number", "customers"], "int64"),
    **dict.fromkeys(["predicted", "observed", "observed_low", "observed_high"], "float64"),
    "credibility_weighted": "float64",
}


@dataclass(frozen=True, eq=False)
class Backtests:
    """How well the models predicted claims that they had not seen.

    Attributes:
        figures: A row for each test, model, product and metric, with from_products, value and
            standard_error.
        lift: A row for each model, product and group of customers, the best scores first.
        findings: What could not be tested, and whether a sample stood in for the book.
    """

    figures: pd.DataFrame
    lift: pd.DataFrame
    findings: tuple[Finding, ...]


def joint_name(model: str) -> str:
    """The name under which a model is tested with the joint fit."""
    return f"joint_{model}"


def tabulated(
    figures: Iterable[Row], lift: Iterable[Row], findings: Iterable[Finding]
) -> Backtests:
    """Build the tables, which have their columns and types even when empty."""
    return Backtests(
        pd.DataFrame(list(figures), columns=list(_FIGURES)).astype(_FIGURES),
        pd.DataFrame(list(lift), columns=list(_LIFT)).astype(_LIFT),
        tuple(findings),
    )


def figure(test: str, contender: Contender, product: str, metric: str, found: Estimate) -> Row:
    """A row of `Backtests.figures`."""
    names = (test, contender.name, product, contender.from_products, metric)
    return (*names, found.value, found.standard_error)


def compare(test: str, trials: Sequence[Trial], models: Sequence[str]) -> Iterator[Row]:
    """Compare each contender with the a priori fit, then each model with the default."""
    for trial in trials:
        for contender in trial.scores:
            for metric, found in trial.metrics(contender):
                yield figure(test, contender, trial.product, metric, found)
    if trials and DEFAULT_MODEL in models:
        for challenger in (Contender(model) for model in models if model != DEFAULT_MODEL):
            gain = deviance_gain(trials, challenger, Contender(DEFAULT_MODEL))
            yield figure(test, challenger, ALL_PRODUCTS, "deviance_gain", gain)
