"""Claims that cost money but say nothing of the customer, such as glass or not-at-fault ones."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, is_among
from crosscred.core import Findings, factor_column, listed
from crosscred.experience._events import mark_events, without_events
from crosscred.experience._settings import PERIL, CostOnly


def set_claims_apart(
    claims: pd.DataFrame, event_claims: pd.DataFrame, cost_only: CostOnly
) -> pd.DataFrame:
    """Return the table `claims_set_apart`. An event's claim is that, whatever its peril."""
    is_event = is_among(claims["claim_id"], event_claims["claim_id"])
    is_named = np.zeros(len(claims), dtype=bool)
    for *_, matches in _matches(claims, cost_only):
        is_named |= matches
    marked = claims[["claim_id", "customer_id"]].assign(is_cost_only=is_named & ~is_event)
    return marked[is_named | is_event]


def counted_claims(claims: pd.DataFrame, set_apart: pd.DataFrame) -> pd.DataFrame:
    """Return the claims that are not among those set apart, and so count toward the profiles."""
    return without_events(claims, set_apart)


def mark_claims(claims: pd.DataFrame, set_apart: pd.DataFrame) -> pd.DataFrame:
    """Return the claims with `is_cost_only`, and with `event_day`, which only an event's has."""
    is_cost_only = set_apart["is_cost_only"].to_numpy(bool)
    return mark_events(claims, set_apart[~is_cost_only]).assign(
        is_cost_only=is_among(claims["claim_id"], set_apart["claim_id"][is_cost_only])
    )


def check_cost_only(claims: pd.DataFrame, cost_only: CostOnly, findings: Findings) -> None:
    """Warn of each value that no claim has, since a misspelt one would set nothing apart."""
    unmatched: dict[str, list[str]] = {}
    for product, column, value, matches in _matches(claims, cost_only):
        if not matches.any():
            unmatched.setdefault(product, []).append(f"{column} = {value!r}")
    for product, conditions in unmatched.items():
        findings.add(
            "cost_only_unmatched",
            f"Under cost_only, no claim has {listed(conditions)}. Check the spelling against the "
            "claims table. A yearly experience table cannot tell its claims apart.",
            product,
        )


def _matches(claims: pd.DataFrame, cost_only: CostOnly) -> Iterator[tuple[str, str, str, Bools]]:
    """Each product, column and value that is named, with the claims that have it in any case."""
    for product, named in cost_only.items():
        is_product = (claims["product"] == product).to_numpy(bool)
        for column, value, is_equal in _equal_values(claims, named):
            yield product, column, value, is_product & is_equal


def _equal_values(
    claims: pd.DataFrame, named: Mapping[str, tuple[str, ...]]
) -> Iterator[tuple[str, str, Bools]]:
    for column, values in named.items():
        name = PERIL if column == PERIL else factor_column(column)
        code, distinct = pd.factorize(claims.reindex(columns=[name])[name])
        spelt = pd.Index(distinct, dtype="str").str.casefold()
        for value in values:
            yield column, value, np.isin(code, np.flatnonzero(spelt == value.strip().casefold()))
