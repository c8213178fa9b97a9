"""The claims to expect before a customer's own history is seen."""

import pandas as pd

from crosscred import credibility, frequency, regression
from crosscred.assets.engine._python_step import monthly_asset
from crosscred.assets.engine._reads import (
    RATED,
)
from crosscred.assets.engine._sharding import Kind
from crosscred.core import Findings, Rating
from crosscred.territories import with_zones


def _describe_models(coefficients: pd.DataFrame) -> dict[str, float]:
    treatments = coefficients.reindex(columns=["treatment"])["treatment"].value_counts()
    return {f"{treatment} coefficients": int(count) for treatment, count in treatments.items()}


def _describe_cells(cells: pd.DataFrame) -> dict[str, float]:
    columns = ["claim_count", "expected_claims", "reported_exposure"]
    figures = {}
    for product, (claims, expected, years) in cells.groupby("product")[columns].sum().iterrows():
        figures[f"{product}: claims a year"] = float(claims / years)
        figures[f"{product}: expected claims a year"] = float(expected / years)
    return figures


@monthly_asset(Kind.SUMMARY, reads={"observations": RATED}, describe=_describe_models)
def frequency_models(
    observations: pd.DataFrame, model_choice: pd.DataFrame, rating: Rating, findings: Findings
) -> pd.DataFrame:
    """A regression of claim counts for each product that does not bring its own tariff."""
    plain = frequency.fit(observations, rating, findings)
    if model_choice["fit"].iloc[0] == "joint":
        return regression.to_table(credibility.fit_jointly(observations, rating, plain, findings))
    return regression.to_table(plain.values())


@monthly_asset(
    Kind.MAP, reads={"observations": (*RATED, "claim_amount", "premium")}, describe=_describe_cells
)
def expected_claims(
    observations: pd.DataFrame, frequency_models: pd.DataFrame, territories: pd.DataFrame
) -> pd.DataFrame:
    """Each customer's claims on each product and in each period, beside the a priori number."""
    models = regression.from_table(frequency_models, "frequency")
    rows = with_zones(observations, territories)
    calendars = regression.from_table(frequency_models, frequency.CALENDAR)
    return frequency.to_cells(rows, frequency.expected_claims(rows, models), calendars)
