"""How hidden risk correlates across products, and what that says about each customer."""

from typing import NamedTuple

import pandas as pd

from crosscred import backtests, credibility, experience
from crosscred.assets.engine._python_step import monthly_asset
from crosscred.assets.engine._reads import (
    COUNTS,
)
from crosscred.assets.engine._sharding import Kind
from crosscred.claim_scores import apply_rules, rules_from_tables
from crosscred.columnar import PAIR, stack
from crosscred.config import CredibilitySettings, Likeness, Products
from crosscred.core import Findings
from crosscred.credibility import Experience


class Fitted(NamedTuple):
    """The tables that describe the published model."""

    credibility_parameters: pd.DataFrame
    correlations: pd.DataFrame


def _describe_fit(fitted: Fitted) -> dict[str, float]:
    pairs = fitted.correlations[["product", "other_product", "correlation"]].to_numpy()
    return {f"correlation of {one} and {other}": r for one, other, r in pairs if one < other}


def _describe_profiles(profiles: pd.DataFrame) -> dict[str, float]:
    spreads = profiles[~profiles["is_held"]].groupby("product")["risk_profile"].std(ddof=0)
    return {f"{product}: spread of prospects' scores": float(sd) for product, sd in spreads.items()}


@monthly_asset(Kind.SUMMARY, reads={"expected_claims": COUNTS}, describe=_describe_fit)
def credibility_parameters(
    expected_claims: pd.DataFrame,
    model_choice: pd.DataFrame,
    next_period_backtest: pd.DataFrame,
    hidden_product_backtest: pd.DataFrame,
    settings: CredibilitySettings,
    like: Likeness,
    findings: Findings,
) -> Fitted:
    """The means, variances and covariances of hidden risk, and the correlations that they imply."""
    book = Experience.from_table(expected_claims)
    row = model_choice.iloc[0]
    choice = backtests.Choice(row["model"], row["credibility_model"], row["reason"], fit=row["fit"])
    if (model := settings.to_supplied()) is None:
        figures = stack([next_period_backtest, hidden_product_backtest])
        tested = figures[~figures["product"].isin(list(like))]  # without what they borrow
        model = credibility.fit(book, choice.credibility_model, settings.estimator)
        model = backtests.fall_back(model, tested, choice.tested_as, findings)
    model = credibility.share_hidden_risk(model, book, like)
    findings.extend(model.findings)
    return Fitted(model.to_table(), credibility.correlations(model, book))


@monthly_asset(
    Kind.MAP,
    reads={"expected_claims": COUNTS, "claim_scores": (*PAIR, "claim_score"), "holdings": PAIR},
    describe=_describe_profiles,
)
def risk_profiles(
    expected_claims: pd.DataFrame,
    credibility_parameters: pd.DataFrame,
    model_choice: pd.DataFrame,
    claim_scores: pd.DataFrame,
    claim_score_effects: pd.DataFrame,
    claim_score_bases: pd.DataFrame,
    holdings: pd.DataFrame,
    products: Products,
    findings: Findings,
) -> pd.DataFrame:
    """Each active customer's hidden risk on every product, held or not."""
    model = credibility.from_table(credibility_parameters)
    published = model_choice["model"].iloc[0]
    if published == model_choice["credibility_model"].iloc[0]:
        profiles = model.predict(Experience.from_table(expected_claims, products))
    else:
        rules = rules_from_tables(claim_score_bases, claim_score_effects)
        named = [*model.products, *products, *expected_claims["product"].unique()]
        profiles = apply_rules(rules, claim_scores, named)
    findings.extend(profiles.findings)
    return experience.mark_holdings(profiles.to_table(), holdings).assign(model=published)
