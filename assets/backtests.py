"""How well each model predicts claims that it has not seen, and which one to publish."""

from dataclasses import asdict
from typing import NamedTuple

import pandas as pd

from crosscred import backtests, frequency
from crosscred.assets.engine._python_step import monthly_asset
from crosscred.assets.engine._reads import (
    RATED,
)
from crosscred.assets.engine._sharding import FACTORS, Kind
from crosscred.config import BacktestSettings, ClaimScoreSettings, CredibilitySettings
from crosscred.core import Findings, Rating, factor_columns, factor_name

_TESTED = (*RATED, "claim_amount", "claims_with_amount")


class HiddenProduct(NamedTuple):
    """The tables of the hidden-product backtest."""

    hidden_product_backtest: pd.DataFrame
    hidden_product_lift: pd.DataFrame


def _describe_figures(figures: pd.DataFrame) -> dict[str, float]:
    ratios = figures[(figures["metric"] == "deviance_ratio") & figures["from_products"].isna()]
    means = ratios[ratios["test"] != backtests.PROSPECT].groupby("model")["value"].mean()
    return {f"{model}: mean deviance ratio": float(mean) for model, mean in means.items()}


def _describe_choice(choice: pd.DataFrame) -> dict[str, str]:
    return {name: choice[name].iloc[0] for name in ("model", "fit", "reason")}


@monthly_asset(Kind.SUMMARY, reads={"observations": _TESTED}, describe=_describe_figures)
def next_period_backtest(
    observations: pd.DataFrame,
    rating: Rating,
    credibility: CredibilitySettings,
    settings: BacktestSettings,
    findings: Findings,
) -> pd.DataFrame:
    """The last period's claims against predictions from fits on the periods before it."""
    plan = settings.to_plan(credibility)
    result = backtests.next_period(observations, frequency.refitter(rating), plan, rating)
    findings.extend(result.findings)
    return result.figures


@monthly_asset(
    Kind.SUMMARY,
    reads={"observations": _TESTED, "customers": (FACTORS,)},
    describe=lambda tables: _describe_figures(tables[0]),
)
def hidden_product_backtest(
    observations: pd.DataFrame,
    customers: pd.DataFrame,
    rating: Rating,
    credibility: CredibilitySettings,
    settings: BacktestSettings,
    findings: Findings,
) -> HiddenProduct:
    """Each product's claims against scores from other products and fits on other customers."""
    plan = settings.to_plan(credibility)
    known = [factor_name(column) for column in factor_columns(customers)]
    result = backtests.hidden_product(observations, frequency.refitter(rating), plan, rating, known)
    findings.extend(result.findings)
    return HiddenProduct(result.figures, result.lift)


@monthly_asset(Kind.SUMMARY, describe=_describe_choice)
def model_choice(
    next_period_backtest: pd.DataFrame,
    hidden_product_backtest: pd.DataFrame,
    claim_score_backtests: pd.DataFrame,
    settings: CredibilitySettings,
    claim_scores: ClaimScoreSettings,
    findings: Findings,
) -> pd.DataFrame:
    """The model whose scores are published, and why."""
    figures = pd.concat(
        [next_period_backtest, hidden_product_backtest, claim_score_backtests], ignore_index=True
    )
    choice = backtests.choose_model(
        figures, settings.model, settings.to_supplied(), claim_scores.ranking_model, settings.fit
    )
    findings.extend(choice.findings)
    return pd.DataFrame([asdict(choice)])
