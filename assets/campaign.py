"""The month's campaign, the risk of its profit, and what came of earlier ones."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from crosscred import economics
from crosscred.assets.engine._python_step import ProductTerms, monthly_asset
from crosscred.assets.engine._reads import (
    ATTRIBUTES,
    COVER,
    HOME,
    LOSSES,
    OFFERS,
    YEARS,
)
from crosscred.assets.engine._sharding import Kind, column_names
from crosscred.campaign import (
    Bridge,
    Outcomes,
    ResponseWindow,
    add_gain_from_scores,
    build_bridge,
    estimate_errors,
    evaluate,
    find_stakes,
    followed_campaigns,
    list_assumptions,
    plan,
    summarise,
)
from crosscred.columnar import CELL, stack
from crosscred.config import CampaignSettings, Channels, Products
from crosscred.core import EarlierReleases, Findings, Month, UnderPresentIds
from crosscred.territories import with_home_zones


class Selected(NamedTuple):
    """The decisions, and the evidence for them."""

    cross_sell_scores: pd.DataFrame
    campaign: pd.DataFrame
    campaign_selection: pd.DataFrame
    campaign_limits: pd.DataFrame
    profit_curves: pd.DataFrame
    profit_frontier: pd.DataFrame


class Totals(NamedTuple):
    """The campaign's totals and their distribution."""

    campaign_summary: pd.DataFrame
    profit_distribution: pd.DataFrame


class Results(NamedTuple):
    """Earlier campaigns against their expectations, and against their control groups."""

    campaign_results: pd.DataFrame
    campaign_effects: pd.DataFrame


@monthly_asset(
    Kind.GLOBAL,
    reads={
        "prospects": column_names("prospects"),
        "customers": (*ATTRIBUTES, "postcode", "may_contact"),
        "contacts": OFFERS,
    },
    describe=lambda planned: _first_row(planned.campaign_selection),
)
def campaign(
    prospects: pd.DataFrame,
    offer_terms: pd.DataFrame,
    customers: pd.DataFrame,
    contacts: pd.DataFrame,
    month: Month,
    settings: CampaignSettings,
    products: Products,
    channels: Channels,
    findings: Findings,
) -> Selected:
    """The best offers within the limits, a control group, and a decision for every prospect."""
    rules = settings.to_rules(products, channels)
    planned = plan(
        prospects, offer_terms, customers, contacts, month=month, rules=rules, findings=findings
    )
    return Selected(
        planned.scores,
        planned.offers,
        planned.selection,
        planned.limits,
        planned.curves,
        planned.frontier,
    )


@monthly_asset(
    Kind.GLOBAL,
    reads={
        "prospects": column_names("prospects"),
        "cross_sell_scores": ("product", "decision", "expected_profit"),
    },
)
def profit_bridge(
    prospects: pd.DataFrame,
    offer_terms: pd.DataFrame,
    cost_levels: pd.DataFrame,
    cross_sell_scores: pd.DataFrame,
    campaign_selection: pd.DataFrame,
    month: Month,
    settings: CampaignSettings,
    products: Products,
    channels: Channels,
) -> Bridge:
    """How far each correction moves the forecast, and what the risk profiles add to it."""
    rules = settings.to_rules(products, channels)
    rules = replace(rules, criterion=campaign_selection["criterion"].get(0, rules.criterion))
    return build_bridge(
        prospects, offer_terms, cost_levels, cross_sell_scores, month=month, rules=rules
    )


@monthly_asset(
    Kind.SUMMARY,
    needs="campaign",
    reads={
        "campaign": column_names("campaign"),
        "expected_claims": (*CELL, "expected_claims"),
        "customers": ATTRIBUTES,
        "homes": HOME,
    },
)
def forecast_errors(
    campaign: pd.DataFrame,
    expected_claims: pd.DataFrame,
    customers: pd.DataFrame,
    homes: pd.DataFrame,
    territories: pd.DataFrame,
    credibility_parameters: pd.DataFrame,
    correlations: pd.DataFrame,
    severity_parameters: pd.DataFrame,
    offer_terms: pd.DataFrame,
    cost_levels: pd.DataFrame,
    cost_models: pd.DataFrame,
    cost_covariances: pd.DataFrame,
    buyers: pd.DataFrame,
    newcomer_models: pd.DataFrame,
    newcomer_covariances: pd.DataFrame,
    uplift: pd.DataFrame,
    take_up_models: pd.DataFrame,
    take_up_covariances: pd.DataFrame,
    month: Month,
    terms: ProductTerms,
    findings: Findings,
) -> pd.DataFrame:
    """How far the list's forecast may be off, and what it takes on trust."""
    stakes = find_stakes(campaign)
    evidence = economics.gather_evidence(cost_levels, buyers, uplift)
    list_assumptions(stakes, offer_terms, evidence, terms, findings)
    features = economics.describe_prospects(
        stakes.assign(is_held=False), expected_claims, customers, month
    )
    means = stakes["product"].map(economics.mean_profiles(credibility_parameters)).fillna(1)
    stakes = stakes.assign(**with_home_zones(features, homes, territories), mean_profile=means)
    corrections = economics.Corrections.from_tables(
        stack([cost_models, newcomer_models, take_up_models]),
        cost_levels,
        stack([cost_covariances, newcomer_covariances, take_up_covariances]),
    )
    return estimate_errors(
        stakes, corrections, offer_terms, buyers, correlations, severity_parameters
    )


@monthly_asset(Kind.GLOBAL, reads={"campaign": column_names("campaign")})
def campaign_summary(
    campaign: pd.DataFrame,
    offer_terms: pd.DataFrame,
    forecast_errors: pd.DataFrame,
    unscored_profit: pd.DataFrame,
    settings: CampaignSettings,
) -> Totals:
    """Offers, cost and profit by product, with the profit's interval and the chance of a loss."""
    is_thesis = settings.variance == "thesis"
    totals, bands = summarise(
        campaign, offer_terms["product"], is_thesis_variance=is_thesis, errors=forecast_errors
    )
    return Totals(add_gain_from_scores(totals, unscored_profit), bands)


@monthly_asset(
    Kind.SUMMARY,
    reads={
        "policies": (*COVER, "premium"),
        "claims": LOSSES,
        "yearly_experience": YEARS,
        "contacts": OFFERS,
        "merged_ids": ("customer_id", "former_id"),
    },
    needs="earlier",
)
def campaign_results(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    contacts: pd.DataFrame,
    reporting_delays: pd.DataFrame,
    merged_ids: pd.DataFrame,
    earlier: EarlierReleases,
    month: Month,
    window: ResponseWindow,
    findings: Findings,
) -> Results:
    """The sales, claims and profit that followed earlier campaigns."""
    campaigns = followed_campaigns(UnderPresentIds(earlier.sent, merged_ids), month)
    outcomes = Outcomes.from_sources(
        policies, claims, yearly_experience, contacts, reporting_delays, month
    )
    return Results(*evaluate(campaigns, outcomes, window.months, findings))


def _first_row(table: pd.DataFrame) -> dict[str, float]:
    numbers = table.select_dtypes("number").dropna(axis="columns")
    return {str(name): float(values.iloc[0]) for name, values in numbers.items()}
