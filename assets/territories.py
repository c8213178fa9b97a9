"""Zones from the claims that a fit without territory leaves unexplained."""

from typing import NamedTuple

import pandas as pd

from crosscred import experience, frequency
from crosscred.assets.engine._python_step import monthly_asset
from crosscred.assets.engine._reads import (
    ATTRIBUTES,
    TERMS_AND_CLAIMS,
)
from crosscred.assets.engine._sharding import Kind
from crosscred.config import TerritorySettings
from crosscred.core import Findings, Month, Rating
from crosscred.experience import History
from crosscred.territories import draw, find_homes


class Zoning(NamedTuple):
    """The territories, their smoothing, and what places rows and prospects in them."""

    territories: pd.DataFrame
    territory_parameters: pd.DataFrame
    held_out_zones: pd.DataFrame
    homes: pd.DataFrame


@monthly_asset(
    Kind.GLOBAL,
    reads={**TERMS_AND_CLAIMS, "customers": ATTRIBUTES},
    enabled=lambda config: config.territories.enabled,
)
def territories(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    claims_set_apart: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    customers: pd.DataFrame,
    areas: pd.DataFrame,
    reporting_delays: pd.DataFrame,
    book_outline: pd.DataFrame,
    month: Month,
    history: History,
    rating: Rating,
    settings: TerritorySettings,
    findings: Findings,
) -> Zoning:
    """Residuals by postcode, smoothed over the map and banded into zones."""
    repeated = Findings()  # the assets that observe and fit with the zones report these
    rows = experience.observe(
        policies,
        experience.counted_claims(claims, claims_set_apart),
        yearly_experience,
        customers,
        reporting_delays,
        month=month,
        history=history,
        rating=rating,
        findings=repeated,
        keeps_postcode=True,
        outline=book_outline,
    )
    expected = frequency.expected_claims(rows, frequency.fit(rows, rating, repeated))
    drawn = draw(rows, expected, areas, settings.to_method(), findings)
    return Zoning(*drawn, find_homes(rows, customers, month))
