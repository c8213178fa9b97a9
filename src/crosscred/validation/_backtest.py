"""The backtests, together and one at a time."""

from collections.abc import Sequence

import pandas as pd

from crosscred.credibility import Model
from crosscred.validation._hidden_product import run_hidden_product
from crosscred.validation._next_period import run_next_period
from crosscred.validation._results import Backtests
from crosscred.validation._study import MAX_CUSTOMERS, Refit, Study


def backtest(
    cells: pd.DataFrame,
    *,
    models: Sequence[str],
    estimator: str,
    refit: Refit | None = None,
    supplied: Model | None = None,
    folds: int = 5,
    groups: int = 5,
    max_customers: int | None = MAX_CUSTOMERS,
    subsets: bool = False,
    seed: int = 0,
) -> Backtests:
    """Run `next_period` and `hidden_product`. Too little data gives empty tables and a finding.

    Args:
        cells: The table that `Experience.from_table` takes, with any columns that `refit` needs.
        models: The names of the models to compare.
        estimator: How their parameters are estimated.
        refit: Refits the a priori model on training rows. None if it is a fixed tariff.
        supplied: A model to test as it is, in place of `models`.
        folds: The number of parts into which `hidden_product` splits the customers.
        groups: The number of lift groups.
        max_customers: A larger book is sampled. None uses everyone.
        subsets: Whether `next_period` also scores from each subset of the products.
        seed: Decides the sample and the folds, together with the customers' ids.
    """
    study = Study.of(cells, models, estimator, refit, supplied, max_customers, seed)
    in_time = run_next_period(study, subsets=subsets)
    across = run_hidden_product(study, folds=folds, groups=groups, seed=seed)
    return Backtests(
        pd.concat([in_time.figures, across.figures], ignore_index=True),
        across.lift,
        tuple(dict.fromkeys(in_time.findings + across.findings)),
    )


def next_period(
    cells: pd.DataFrame,
    *,
    models: Sequence[str],
    estimator: str,
    refit: Refit | None = None,
    supplied: Model | None = None,
    folds: int = 5,
    groups: int = 5,
    max_customers: int | None = MAX_CUSTOMERS,
    subsets: bool = False,
    seed: int = 0,
) -> Backtests:
    """Predict the last period from the earlier ones. Takes the arguments of `backtest`."""
    study = Study.of(cells, models, estimator, refit, supplied, max_customers, seed)
    return run_next_period(study, subsets=subsets)


def hidden_product(
    cells: pd.DataFrame,
    *,
    models: Sequence[str],
    estimator: str,
    refit: Refit | None = None,
    supplied: Model | None = None,
    folds: int = 5,
    groups: int = 5,
    max_customers: int | None = MAX_CUSTOMERS,
    subsets: bool = False,
    seed: int = 0,
) -> Backtests:
    """Score each product from a customer's other ones. Takes the arguments of `backtest`."""
    study = Study.of(cells, models, estimator, refit, supplied, max_customers, seed)
    return run_hidden_product(study, folds=folds, groups=groups, seed=seed)
