"""Observations: stretches of cover within one period, with their claims and rating factors."""

import numpy as np
import pandas as pd

from crosscred.core import (
    POSTCODE,
    ConfigError,
    Findings,
    Month,
    Rating,
    counted,
    factor_column,
    factor_columns,
    to_dates,
    to_days,
    year_ends,
)
from crosscred.experience._attributes import add_customer_factors, rating_columns
from crosscred.experience._outline import cost_only_shares, outline_book
from crosscred.experience._settings import PERIL, History
from crosscred.experience._tenure import derive, find_earlier, wanted_derived
from crosscred.experience._terms import split_terms

_LONGEST_PAST = 50
"""So many years before the window count toward tenure and claim-free years."""


def observe(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    yearly: pd.DataFrame,
    customers: pd.DataFrame,
    delays: pd.DataFrame,
    *,
    month: Month,
    history: History,
    rating: Rating,
    findings: Findings,
    keeps_postcode: bool = False,
    outline: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Cut the terms into periods, or take the yearly table as it is, and add customers' factors.

    The tables must hold only what was known on the month's last day, and each claim must have
    the `start_date` of the term that covers it. For some of the customers, pass the whole book's
    `outline`. A tariff is one for all claims, so it loses the outline's share of cost-only ones.
    """
    if outline is None:
        outline = outline_book(policies, claims, yearly, month, history)
    columns = rating_columns(rating)
    if keeps_postcode:
        columns.append(factor_column(POSTCODE))
    if yearly.empty:
        bounds = history.bounds(month)
        rows = split_terms(_without_other_columns(policies, columns), claims, delays, bounds)
        with_amounts = outline.loc[outline["has_amounts"].eq(True).fillna(False), "product"]
        rows["claim_amount"] = rows["claim_amount"].where(rows["product"].isin(with_amounts))
        rows["tariff_claims"] *= 1 - rows["product"].map(cost_only_shares(outline)).astype(float)
        older = int((to_days(policies["start_date"]) <= bounds[0]).sum())
        all_claims = len(claims)
        _report_blank_amounts(claims, findings)
    else:
        recent = _recent_years(
            _without_other_columns(yearly, columns), outline["last_year"].max(), history
        )
        rows = recent[recent["exposure"] > 0].drop(columns=["year", "policy_id"])
        rows = rows.rename(columns={"expected_claims": "tariff_claims"})
        rows = rows.assign(reported_exposure=rows["exposure"]).reset_index(drop=True)
        older = len(yearly) - len(recent)
        all_claims = yearly["claim_count"].sum()
    if older:
        older_claims = all_claims - rows["claim_count"].sum()
        findings.add(
            "history_window",
            f"Cover before the last {counted(history.years, 'year')} is left out: all or part of "
            f"{counted(older, 'row')}, with {counted(older_claims, 'claim')}. "
            "history_years under [credibility] sets the window.",
        )
    rows = add_customer_factors(rows, customers, columns, outline, findings)
    if wanted := wanted_derived(rows, rating):
        earlier = find_earlier(policies, claims, yearly, month, history, _LONGEST_PAST, outline)
        derived = derive(rows, earlier)
        rows = rows.assign(**{factor_column(name): derived[name] for name in wanted})
    _require_factors(rows, rating)
    return rows


def find_losses(
    claims: pd.DataFrame, yearly: pd.DataFrame, month: Month, history: History
) -> pd.DataFrame:
    """Claim amounts at the finest grain that the sources have: by claim, or else by year.

    What `develop` and `mark_claims` add to the claims is kept, and a marked claim's peril.
    """
    if yearly.empty:
        bounds = history.bounds(month)
        recent = claims[to_days(claims["loss_date"]) > bounds[0]]
        period_end = to_dates(bounds[np.searchsorted(bounds, to_days(recent["loss_date"]))])
        rows = recent.assign(period_end=period_end, claim_count=1, claim_amount=recent["amount"])
    else:
        recent = _recent_years(yearly, yearly["year"].max(), history)
        rows = recent.query("claim_count > 0")
    columns = ["customer_id", "product", "period_end", "claim_count", "claim_amount"]
    columns += ["ultimate", "development_variance", "event_day"]
    if "is_cost_only" in rows:
        columns += ["is_cost_only", PERIL]
    return pd.DataFrame(rows).filter(columns)


def _without_other_columns(table: pd.DataFrame, kept: list[str]) -> pd.DataFrame:
    """Drop the user's columns that are not among those kept."""
    return table.drop(columns=list(set(factor_columns(table)) - set(kept)))


def _require_factors(rows: pd.DataFrame, rating: Rating) -> None:
    for product, factors in rating.items():
        missing = [name for name in factors.names if factor_column(name) not in rows]
        if missing and (rows["product"] == product).any():
            raise ConfigError(
                f"{missing[0]!r} is among the factors of [products.{product}], but neither the "
                "product's rows nor the customers table has that column. Check its spelling."
            )


def _recent_years(yearly: pd.DataFrame, last_year: int, history: History) -> pd.DataFrame:
    recent = yearly[yearly["year"] > last_year - history.years]
    return recent.assign(period_end=to_dates(year_ends(recent["year"])))


def _report_blank_amounts(claims: pd.DataFrame, findings: Findings) -> None:
    for product, is_blank in claims["amount"].isna().groupby(claims["product"]):
        if 0 < is_blank.sum() < len(is_blank):
            findings.add(
                "blank_amounts",
                f"The amount is blank for {is_blank.sum():,} of {counted(len(is_blank), 'claim')}. "
                "They count as claims, and claim_amount adds up the others.",
                str(product),
            )
