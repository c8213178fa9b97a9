"""The claims to expect before a customer's own history is seen."""

import pandas as pd

from crosscred import frequency, regression
from crosscred.assets._stage import monthly_asset
from crosscred.factors import Rating
from crosscred.findings import Findings


@monthly_asset(group="frequency")
def frequency_models(
    observations: pd.DataFrame, rating: Rating, findings: Findings
) -> pd.DataFrame:
    """A Poisson regression for each product that does not bring its own tariff."""
    return regression.to_table(frequency.fit(observations, rating, findings).values())


@monthly_asset(group="frequency")
def expected_claims(observations: pd.DataFrame, frequency_models: pd.DataFrame) -> pd.DataFrame:
    """Each customer's claims on each product and in each period, beside the a priori number."""
    models = regression.from_table(frequency_models, "frequency")
    return frequency.to_cells(observations, frequency.expected_claims(observations, models))
