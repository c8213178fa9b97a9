"""Checks on the data, the fit and the drift, and every finding of the month in one table.

None of them blocks what is downstream, so a month that they hold back has all its evidence.
"""

from dataclasses import asdict
from functools import partial

import pandas as pd

from crosscred import experience, monitoring, regression
from crosscred.assets.engine._python_step import Errors, monthly_asset
from crosscred.assets.engine._reads import (
    COUNTS,
    COVER,
    LOSSES,
    PROFILES,
    RATED,
    YEARS,
)
from crosscred.assets.engine._sharding import FACTORS, Kind
from crosscred.columnar import CELL, PAIR
from crosscred.config import MonitoringSettings
from crosscred.core import EarlierReleases, Findings, Lineage, Month, Rating, UnderPresentIds

_check = partial(monthly_asset, errors=Errors.STOP_RELEASE)
_VOLUMES = {"policies": (*COVER, "premium"), "claims": LOSSES, "yearly_experience": YEARS}


@_check(
    Kind.GLOBAL,
    reads={**monitoring.COMPARED_COLUMNS, "holdings": ("customer_id",)},
    needs="earlier",
    reads_replaced=True,
)
def lost_rows(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    customers: pd.DataFrame,
    contacts: pd.DataFrame,
    renewals: pd.DataFrame,
    source_summary: pd.DataFrame,
    holdings: pd.DataFrame,
    month: Month,
    earlier: EarlierReleases,
    cooling_off: monitoring.CoolingOff,
    settings: MonitoringSettings,
    findings: Findings,
) -> pd.DataFrame:
    """Each source against the last release: was it emptied, or cut off?"""
    tables = {
        "policies": policies,
        "claims": claims,
        "yearly_experience": yearly_experience,
        "customers": customers,
        "contacts": contacts,
        "renewals": renewals,
    }
    delivery = monitoring.Delivery(
        month, tables, source_summary, holdings["customer_id"], cooling_off
    )
    return monitoring.check_emptied(delivery, earlier, settings.to_thresholds(), findings)


@_check(
    Kind.SUMMARY, reads=_VOLUMES | {"claims": (*LOSSES, "claim_id"), "event_claims": ("claim_id",)}
)
def feed(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    event_claims: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    month: Month,
    settings: MonitoringSettings,
    findings: Findings,
) -> pd.DataFrame:
    """What arrived for each product, month by month: has a feed stopped, or lost a product?

    Events are left out, or a calm season would look like a stopped feed beside a stormy one.
    """
    ordinary = experience.without_events(claims, event_claims)
    table = monitoring.measure_feed(policies, ordinary, yearly_experience, month)
    monitoring.check_feed(table, settings.to_thresholds(), findings)
    return table


@_check(Kind.GLOBAL, reads=_VOLUMES)
def doubled_rows(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    settings: MonitoringSettings,
    findings: Findings,
) -> pd.DataFrame:
    """Rows that were delivered twice under different ids."""
    thresholds = settings.to_thresholds()
    return monitoring.find_doubles(policies, claims, yearly_experience, thresholds, findings)


@_check(Kind.SUMMARY)
def volume_changes(
    feed: pd.DataFrame,
    source_summary: pd.DataFrame,
    month: Month,
    earlier: EarlierReleases,
    settings: MonitoringSettings,
    findings: Findings,
) -> pd.DataFrame:
    """Volumes, rejects and past totals against the last release."""
    thresholds = settings.to_thresholds()
    return monitoring.compare_volumes(feed, source_summary, month, earlier, thresholds, findings)


@_check(Kind.SUMMARY, reads={"expected_claims": COUNTS})
def fit_by_period(
    expected_claims: pd.DataFrame,
    feed: pd.DataFrame,
    settings: MonitoringSettings,
    findings: Findings,
) -> pd.DataFrame:
    """Actual against expected claims in each period: has a product's frequency moved?"""
    table = monitoring.fit_by_period(expected_claims)
    monitoring.check_frequency(table, feed, settings.to_thresholds(), findings)
    return table


@_check(Kind.SUMMARY, reads={"observations": RATED})
def fit_by_level(
    observations: pd.DataFrame,
    frequency_models: pd.DataFrame,
    rating: Rating,
    settings: MonitoringSettings,
    findings: Findings,
) -> pd.DataFrame:
    """Actual against expected claims for each level of each rating factor."""
    models = regression.from_table(frequency_models, "frequency")
    table = monitoring.fit_by_level(observations, models, rating)
    monitoring.check_levels(table, settings.to_thresholds(), findings)
    return table


@_check(Kind.SUMMARY, reads={"expected_claims": COUNTS})
def count_distribution(expected_claims: pd.DataFrame) -> pd.DataFrame:
    """Customers' claim counts beside the Poisson and negative binomial distributions."""
    return monitoring.count_distribution(expected_claims)


@_check(Kind.SUMMARY, reads={"expected_claims": COUNTS})
def signal_by_period(
    expected_claims: pd.DataFrame, settings: MonitoringSettings, findings: Findings
) -> pd.DataFrame:
    """The link between each two products in each period: has it faded?"""
    table = monitoring.signal_by_period(expected_claims)
    monitoring.check_signal(table, settings.to_thresholds(), findings)
    return table


@_check(Kind.SUMMARY, reads={"risk_profiles": PROFILES})
def score_distribution(risk_profiles: pd.DataFrame) -> pd.DataFrame:
    """How prospects' scores are spread."""
    return monitoring.score_distribution(risk_profiles)


@_check(Kind.SUMMARY, reads={"observations": (*CELL, FACTORS)})
def stability(
    observations: pd.DataFrame,
    fit_by_level: pd.DataFrame,
    score_distribution: pd.DataFrame,
    earlier: EarlierReleases,
    settings: MonitoringSettings,
    findings: Findings,
) -> pd.DataFrame:
    """The population stability of the rating factors and of the scores."""
    return monitoring.measure_stability(
        observations, fit_by_level, score_distribution, earlier, settings.to_thresholds(), findings
    )


@_check(Kind.SUMMARY, reads={"cross_sell_scores": (*PAIR, "decision")})
def list_turnover(
    cross_sell_scores: pd.DataFrame,
    earlier: EarlierReleases,
    settings: MonitoringSettings,
    findings: Findings,
) -> pd.DataFrame:
    """How much of the last release's list is still on this one."""
    thresholds = settings.to_thresholds()
    return monitoring.measure_turnover(cross_sell_scores, earlier, thresholds, findings)


@_check(Kind.SUMMARY)
def trends(
    credibility_parameters: pd.DataFrame,
    correlations: pd.DataFrame,
    campaign_summary: pd.DataFrame,
    list_turnover: pd.DataFrame,
    month: Month,
    earlier: EarlierReleases,
    settings: MonitoringSettings,
    findings: Findings,
) -> pd.DataFrame:
    """The campaign's totals and the model's parameters over the months."""
    figures = monitoring.key_figures(
        credibility_parameters, correlations, campaign_summary, list_turnover
    )
    table = monitoring.gather_trends(figures, month, earlier)
    monitoring.check_parameters(table, month, settings.to_thresholds(), findings)
    return table


@_check(
    Kind.GLOBAL,
    reads={
        "expected_claims": COUNTS,
        "policies": COVER,
        "claims": (*PAIR, "claim_id", "loss_date"),
        "claims_set_apart": ("claim_id",),
        "merged_ids": ("customer_id", "former_id"),
    },
    needs="earlier",
)
def hindsight(
    expected_claims: pd.DataFrame,
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    claims_set_apart: pd.DataFrame,
    reporting_delays: pd.DataFrame,
    merged_ids: pd.DataFrame,
    month: Month,
    earlier: EarlierReleases,
    settings: MonitoringSettings,
    findings: Findings,
) -> pd.DataFrame:
    """How scores published earlier fared on the claims that came after."""
    if (release := monitoring.choose_release(expected_claims, month, earlier)) is None:
        return pd.DataFrame()
    since = monitoring.experience_since(
        release,
        month,
        expected_claims,
        policies,
        experience.counted_claims(claims, claims_set_apart),
        reporting_delays,
    )
    table = monitoring.judge_scores(since, release, UnderPresentIds(earlier.sent, merged_ids))
    monitoring.check_hindsight(table, settings.to_thresholds(), findings)
    return table


@_check(Kind.SUMMARY, after_all=True)
def findings(lineage: Lineage) -> pd.DataFrame:
    """Every alert and assumption of the month, with the asset that raised it."""
    return pd.DataFrame([{"asset": asset, **asdict(finding)} for asset, finding in lineage])
