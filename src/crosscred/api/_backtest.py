"""`crosscred.backtest`: comparing the credibility models on a DataFrame."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from crosscred.api._book import Book, FactorsArgument, parse_rating
from crosscred.backtests import Backtests
from crosscred.config import BacktestSettings, CredibilitySettings
from crosscred.core import Findings
from crosscred.experience import History


def backtest(
    experience: pd.DataFrame,
    *,
    factors: FactorsArgument = None,
    models: Sequence[str] = BacktestSettings().models,
    estimator: str = CredibilitySettings().estimator,
    parameters: Mapping[str, Any] | None = None,
    history_years: int = History.years,
    subsets: bool = BacktestSettings().subsets,
    max_customers: int = BacktestSettings().max_customers,
    fit: str = CredibilitySettings().fit,
) -> Backtests:
    """Run the backtests `prospect`, `hidden_product` and `next_period`.

    A prospect is taken to have the factors whose values agree across a customer's products.

    Args:
        experience: As for `fit`.
        factors: As for `fit`. The a priori frequencies are refitted without what is held out.
        models: The models to compare.
        estimator: As for `fit`.
        parameters: As for `fit`. They are tested as they are, in the one model that `models`
            names, or else in the one that `fit` would give them.
        history_years: As for `fit`.
        subsets: Whether the next period is also predicted from each subset of the products.
        max_customers: A larger book is sampled.
        fit: As for `fit`. The joint fit's rows have names such as `joint_evolutionary`.

    Raises:
        ConfigError: An argument is wrong.
        DataError: The experience lacks a column or holds an impossible value.
    """
    origin = "crosscred.backtest"
    tests = BacktestSettings.parse(
        {"models": models, "subsets": subsets, "max_customers": max_customers}, origin
    )
    model = tests.models[0] if len(tests.models) == 1 else "auto"
    arguments = {"model": model, "estimator": estimator, "parameters": parameters, "fit": fit}
    settings = CredibilitySettings.parse(arguments | {"history_years": history_years}, origin)
    findings = Findings()
    book = Book.of(experience, partial(parse_rating, factors), settings.to_history(), findings)
    return book.backtest(tests.to_plan(settings), findings)
