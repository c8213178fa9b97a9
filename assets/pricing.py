"""How customers answer to a price. Without renewals or priced contacts, nothing here is run."""

from typing import NamedTuple

import pandas as pd

from crosscred import economics, pricing
from crosscred.assets.engine._python_step import ProductTerms, monthly_asset
from crosscred.assets.engine._reads import (
    ATTRIBUTES,
    COUNTS,
    COVER,
    LOSSES,
    OFFERS,
    RATED,
    YEARS,
)
from crosscred.assets.engine._sharding import FACTORS, Kind, column_names
from crosscred.columnar import PAIR
from crosscred.config import PricingSettings, RetentionSettings, TakeUpSettings
from crosscred.core import Findings, Month, Rating

_RECORDS = {
    "policies": (*COVER, "premium", FACTORS),
    "claims": LOSSES,
    "yearly_experience": (*YEARS, FACTORS),
    "customers": ATTRIBUTES,
}


def _answered(responses: pd.DataFrame) -> pd.DataFrame:
    """The offers that were made and whose outcome is known."""
    return responses[(responses["arm"] != "control") & responses["sold"].notna()]


class PriceModels(NamedTuple):
    """The models, the verdict on each, its fit, and our prices against the market's."""

    price_models: pd.DataFrame
    price_responses: pd.DataFrame
    price_bands: pd.DataFrame
    market_comparison: pd.DataFrame


class RenewalPrices(NamedTuple):
    """Each policy's price and value, and the strategies side by side."""

    renewal_prices: pd.DataFrame
    renewal_strategies: pd.DataFrame


@monthly_asset(
    Kind.SUMMARY,
    reads={"renewals": ("product",), "responses": ("product", "quoted_premium", "arm", "sold")},
)
def quote_counts(
    renewals: pd.DataFrame, responses: pd.DataFrame, settings: PricingSettings, findings: Findings
) -> pd.DataFrame:
    """How many renewals and priced contacts there are to learn from."""
    return pricing.count_quotes(
        renewals, _answered(responses), findings, needs_renewals=settings.to_rules().moves_prices
    )


@monthly_asset(
    Kind.GLOBAL,
    reads={
        **_RECORDS,
        "renewals": column_names("renewals"),
        "responses": (*OFFERS, "quoted_premium", "standard_premium", "market_premium"),
    },
    needs="quote_counts",
)
def price_models(
    quote_counts: pd.DataFrame,
    renewals: pd.DataFrame,
    responses: pd.DataFrame,
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    customers: pd.DataFrame,
    prospect_models: pd.DataFrame,
    retention: RetentionSettings,
    take_up: TakeUpSettings,
    terms: ProductTerms,
    rating: Rating,
    findings: Findings,
) -> PriceModels:
    """Retention, conversion and servicing expenses, from customers as they stood at each quote."""
    records = pricing.Records.from_sources(policies, claims, yearly_experience, customers)
    estimate = economics.estimator(prospect_models, terms)
    return PriceModels(
        *pricing.fit_price_models(
            pricing.describe_renewals(renewals, records, findings),
            pricing.describe_offers(_answered(responses), records, estimate, findings),
            retention.to_factors(),
            take_up.to_factors(),
            rating,
            findings,
        )
    )


@monthly_asset(
    Kind.MAP, reads={**_RECORDS, "risk_profiles": (*PAIR, "is_held")}, needs="price_models"
)
def lifetimes(
    risk_profiles: pd.DataFrame,
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    customers: pd.DataFrame,
    price_models: pd.DataFrame,
    month: Month,
    retention: RetentionSettings,
) -> pd.DataFrame:
    """How long each prospect would keep a product, and what it would cost to service."""
    records = pricing.Records.from_sources(policies, claims, yearly_experience, customers)
    return pricing.prospect_lifetimes(
        risk_profiles, records, price_models, retention.to_horizon(), month
    )


@monthly_asset(
    Kind.GLOBAL,
    reads={
        **_RECORDS,
        "renewals": column_names("renewals"),
        "expected_claims": COUNTS,
        "cost_profiles": (*PAIR, "cost_profile"),
        "observations": (*RATED, "claim_amount"),
    },
    needs="renewals",
)
def renewal_prices(
    renewals: pd.DataFrame,
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    customers: pd.DataFrame,
    observations: pd.DataFrame,
    expected_claims: pd.DataFrame,
    cost_profiles: pd.DataFrame,
    prospect_models: pd.DataFrame,
    price_models: pd.DataFrame,
    price_responses: pd.DataFrame,
    cost_levels: pd.DataFrame,
    month: Month,
    rating: Rating,
    settings: PricingSettings,
    retention: RetentionSettings,
    terms: ProductTerms,
    findings: Findings,
) -> RenewalPrices:
    """Each policy's retention and lifetime value, and on request its best renewal premium."""
    records = pricing.Records.from_sources(policies, claims, yearly_experience, customers)
    estimate = economics.estimator(prospect_models, terms)
    severities = economics.policy_severities(observations, rating, terms, cost_levels)
    profiles = economics.holders_profiles(cost_profiles, cost_levels)
    held = pricing.describe_in_force(
        records, renewals, expected_claims, profiles, estimate, month, severities
    )
    valued = pricing.value_in_force(
        held, price_models, price_responses, terms, retention.to_horizon(), findings
    )
    return RenewalPrices(
        *pricing.price_renewals(valued, price_responses, settings.to_rules(), findings)
    )
