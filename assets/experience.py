"""What each customer held and claimed, as it was known on the month's last day."""

import pandas as pd

from crosscred import experience
from crosscred.assets._stage import monthly_asset
from crosscred.experience import History
from crosscred.factors import Rating
from crosscred.findings import Findings
from crosscred.month import Month


@monthly_asset(group="experience")
def reporting_delays(claims: pd.DataFrame, month: Month, findings: Findings) -> pd.DataFrame:
    """The share of each product's claims that is known so many days after the loss."""
    return experience.estimate_delays(claims, month, findings)


@monthly_asset(group="experience")
def observations(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    customers: pd.DataFrame,
    reporting_delays: pd.DataFrame,
    month: Month,
    history: History,
    rating: Rating,
    findings: Findings,
) -> pd.DataFrame:
    """Cover cut into twelve-month periods, with its claims and rating factors."""
    return experience.observe(
        policies,
        claims,
        yearly_experience,
        customers,
        reporting_delays,
        month=month,
        history=history,
        rating=rating,
        findings=findings,
    )


@monthly_asset(group="experience")
def holdings(
    policies: pd.DataFrame, yearly_experience: pd.DataFrame, month: Month, findings: Findings
) -> pd.DataFrame:
    """Who holds which product on the month's last day."""
    return experience.find_holdings(policies, yearly_experience, month, findings)
