"""Observations: stretches of cover within one period, with their claims and rating factors."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from crosscred.experience._attributes import attributes_in_period
from crosscred.experience._delays import unreported_days
from crosscred.experience._periods import DAYS_A_YEAR, History, to_dates, to_days, year_ends
from crosscred.factors import Factors, factor_column, factor_columns
from crosscred.findings import Findings
from crosscred.month import Month
from crosscred.wording import counted

_TERM = ["policy_id", "product", "start_date"]


def observe(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    yearly: pd.DataFrame,
    customers: pd.DataFrame,
    delays: pd.DataFrame,
    *,
    month: Month,
    history: History,
    rating: Mapping[str, Factors],
    findings: Findings,
) -> pd.DataFrame:
    """Cut the terms into periods, or take the yearly table as it is, and add customers' factors."""
    if yearly.empty:
        rows = _split_terms(policies, claims, delays, month, history)
        older = int((to_days(policies["start_date"]) <= history.bounds(month)[0]).sum())
        older_claims = len(claims) - rows["claim_count"].sum()
    else:
        recent = _recent_years(yearly, history)
        rows = recent[recent["exposure"] > 0].drop(columns=["year", "policy_id"])
        rows = rows.rename(columns={"expected_claims": "tariff_claims"})
        rows = rows.assign(reported_exposure=rows["exposure"]).reset_index(drop=True)
        older = len(yearly) - len(recent)
        older_claims = yearly["claim_count"].sum() - rows["claim_count"].sum()
    if older:
        findings.assume(
            "history_window",
            f"Cover before the last {counted(history.years, 'year')} is left out: all or part of "
            f"{counted(older, 'row')}, with {counted(older_claims, 'claim')}. "
            "history_years under [credibility] sets the window.",
        )
    return _add_customer_factors(rows, customers, rating, findings)


def _split_terms(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    delays: pd.DataFrame,
    month: Month,
    history: History,
) -> pd.DataFrame:
    bounds = history.bounds(month)
    today = bounds[-1]
    start = to_days(policies["start_date"]).clip(min=bounds[0] + 1)
    end = to_days(policies["end_date"].fillna(pd.Timestamp(month.last_day))).clip(max=today)
    first_period = np.searchsorted(bounds, start)
    pieces = np.where(end < start, 0, np.searchsorted(bounds, end) - first_period + 1)
    # The piece of term t that lies in period p is row origin[t] + p.
    origin = np.cumsum(pieces) - pieces - first_period
    term = np.repeat(np.arange(len(policies)), pieces)
    period = np.arange(len(term)) - origin[term]
    first_day = np.maximum(start[term], bounds[period - 1] + 1)
    last_day = np.minimum(end[term], bounds[period])

    kept = ["customer_id", "product", "premium", *factor_columns(policies)]
    rows = policies[kept].iloc[term].reset_index(drop=True)
    days = last_day - first_day + 1
    reported_days = days.astype(float)
    for product, curve in delays.groupby("product"):
        own = (policies["product"] == product).to_numpy()[term]
        shares = curve.sort_values("delay_days")["reported_share"].to_numpy(float)
        reported_days[own] -= unreported_days(shares, today - last_day[own], today - first_day[own])

    recent = claims[to_days(claims["loss_date"]) > bounds[0]]
    numbered = policies[_TERM].assign(term=np.arange(len(policies)))
    claim_term = recent[_TERM].merge(numbered, on=_TERM, how="left")["term"].to_numpy(np.int64)
    claim_row = origin[claim_term] + np.searchsorted(bounds, to_days(recent["loss_date"]))
    amounts = np.bincount(claim_row, recent["amount"].fillna(0), len(rows))
    has_amounts = rows["product"].isin(claims.loc[claims["amount"].notna(), "product"].unique())
    reported_exposure = reported_days / DAYS_A_YEAR
    return rows.assign(
        period_end=to_dates(bounds[period]),
        exposure=days / DAYS_A_YEAR,
        reported_exposure=reported_exposure,
        claim_count=np.bincount(claim_row, minlength=len(rows)),
        claim_amount=np.where(has_amounts, amounts, np.nan),
        tariff_claims=policies["expected_frequency"].to_numpy()[term] * reported_exposure,
    )


def _recent_years(yearly: pd.DataFrame, history: History) -> pd.DataFrame:
    recent = yearly[yearly["year"] > yearly["year"].max() - history.years]
    return recent.assign(period_end=year_ends(recent["year"]))


def _add_customer_factors(
    rows: pd.DataFrame, customers: pd.DataFrame, rating: Mapping[str, Factors], findings: Findings
) -> pd.DataFrame:
    """A factor comes from the policy row, or from the customer if the product's rows lack it."""
    if not customers.empty:
        strangers = pd.Index(rows["customer_id"].unique()).difference(customers["customer_id"])
        if len(strangers):
            findings.warn(
                "unknown_customers",
                f"The customers table has no row for {counted(len(strangers), 'policyholder')}. "
                "Their customer columns, consent included, count as blank.",
            )
    names = {factor_column(name) for factors in rating.values() for name in factors.names}
    shared = sorted(names & set(customers))
    attributes = attributes_in_period(customers[["customer_id", "valid_from", *shared]], rows)
    for column in shared:
        if column in rows:
            has_own = rows["product"].isin(rows.loc[rows[column].notna(), "product"].unique())
            attributes[column] = rows[column].where(has_own, attributes[column])
    return rows.assign(**{column: attributes[column] for column in shared})


def find_losses(
    claims: pd.DataFrame, yearly: pd.DataFrame, month: Month, history: History
) -> pd.DataFrame:
    """Claim amounts at the finest grain that the sources have: by claim, or else by year."""
    if yearly.empty:
        bounds = history.bounds(month)
        recent = claims[to_days(claims["loss_date"]) > bounds[0]]
        period_end = to_dates(bounds[np.searchsorted(bounds, to_days(recent["loss_date"]))])
        rows = recent.assign(period_end=period_end, claim_count=1, claim_amount=recent["amount"])
    else:
        rows = _recent_years(yearly, history).query("claim_count > 0")
    return rows[["customer_id", "product", "period_end", "claim_count", "claim_amount"]]
