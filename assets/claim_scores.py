"""Bonus-malus scales, and how they fare against credibility. Off unless they are enabled."""

import pandas as pd

from crosscred import claim_scores, experience
from crosscred.assets.engine._python_step import monthly_asset
from crosscred.assets.engine._reads import (
    RATED,
    TERMS_AND_CLAIMS,
)
from crosscred.assets.engine._sharding import Kind
from crosscred.claim_scores import Scheme, ScoreBacktests
from crosscred.columnar import CLAIM_HISTORY, PAIR
from crosscred.config import BacktestSettings, ClaimScoreSettings, Config, CredibilitySettings
from crosscred.core import Findings, Month, Rating
from crosscred.experience import History


def _is_enabled(config: Config) -> bool:
    return config.claim_scores.enabled


@monthly_asset(Kind.MAP, reads=TERMS_AND_CLAIMS, enabled=_is_enabled)
def earlier_experience(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    claims_set_apart: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    book_outline: pd.DataFrame,
    month: Month,
    history: History,
    settings: ClaimScoreSettings,
) -> pd.DataFrame:
    """Cover and claims before the history window. They enter no fit, but set the first scores."""
    return experience.find_earlier(
        policies,
        experience.counted_claims(claims, claims_set_apart),
        yearly_experience,
        month,
        history,
        settings.earlier_years,
        book_outline,
    )


@monthly_asset(
    Kind.GLOBAL,
    reads={
        "observations": (*RATED, "claim_amount"),
        "earlier_experience": CLAIM_HISTORY,
        "holdings": PAIR,
    },
    enabled=_is_enabled,
)
def claim_scales(
    observations: pd.DataFrame,
    earlier_experience: pd.DataFrame,
    holdings: pd.DataFrame,
    rating: Rating,
    settings: ClaimScoreSettings,
    findings: Findings,
) -> Scheme:
    """Each product's scale, the discount or surcharge at each level, and the holders' scores."""
    method = settings.to_method(rating)
    return claim_scores.build_scheme(observations, earlier_experience, holdings, method, findings)


@monthly_asset(
    Kind.SUMMARY,
    reads={"observations": (*RATED, "claim_amount"), "earlier_experience": CLAIM_HISTORY},
    enabled=_is_enabled,
)
def claim_score_backtests(
    observations: pd.DataFrame,
    earlier_experience: pd.DataFrame,
    rating: Rating,
    settings: ClaimScoreSettings,
    credibility: CredibilitySettings,
    backtests: BacktestSettings,
    findings: Findings,
) -> ScoreBacktests:
    """Claim scores on the tests that credibility takes, and every model against every other."""
    method, plan = settings.to_method(rating), backtests.to_plan(credibility)
    return claim_scores.backtest(observations, earlier_experience, method, plan, findings)
