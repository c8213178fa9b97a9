"""Events such as storms: many customers' claims in one area on one day.

They say nothing about a customer, so they are set apart from the experience.
"""

import numpy as np
import pandas as pd
from scipy.special import gammainc

from crosscred.columnar import Bools, Floats, is_among
from crosscred.core import POSTCODE, Findings, counted, factor_column, to_days
from crosscred.experience._attributes import attributes_on
from crosscred.experience._lookup import terms_of

_LEAST_CLAIMANTS = 6
_LEAST_MULTIPLE = 3
"""An event has at least so many times the usual number of claimants."""
_FALSE_ALARM_RATE = 0.01
"""The chance that one test, over all its days and areas, finds an event in a book without any."""
_SEASON_DAYS = 61
_LIKE_DAYS, _LEAST_LIKE_DAYS = 7, 3
"""A day is compared with so many of its kind around it, such as Mondays, itself included."""
_SCALES = (["product"], ["product", "postcode"], ["postcode"])


def find_events(
    claims: pd.DataFrame, policies: pd.DataFrame, customers: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """Return the claims that belong to an event, with their postcodes.

    Each day is tested for a whole product, for a product in one postcode, and for all products in
    one postcode. Customers are counted, not claims, so that one fleet makes no event.
    """
    if claims.empty:
        return pd.DataFrame()
    rows = claims.assign(
        postcode=_postcodes(claims, policies, customers), day=to_days(claims["loss_date"])
    )
    events = rows[np.any([_is_cluster(rows, keys) for keys in _SCALES], axis=0)]
    for product, found in events.groupby("product"):
        share = len(found) / (claims["product"] == product).sum()
        findings.add(
            "events_set_apart",
            f"{counted(len(found), 'claim')} ({share:.0%}) came in clusters, on "
            f"{counted(found['day'].nunique(), 'day')}. They are left out of the frequencies and "
            "the risk profiles, and their cost is a load on every offer. marts.events lists them.",
            str(product),
        )
    return events


def without_events(claims: pd.DataFrame, event_claims: pd.DataFrame) -> pd.DataFrame:
    """Return the claims that belong to no event."""
    if event_claims.empty:
        return claims
    return claims[~is_among(claims["claim_id"], event_claims["claim_id"])].reset_index(drop=True)


def mark_events(claims: pd.DataFrame, event_claims: pd.DataFrame) -> pd.DataFrame:
    """Return the claims with `event_day`, which is blank for an ordinary one."""
    is_event = is_among(claims["claim_id"], event_claims["claim_id"])
    return claims.assign(event_day=claims["loss_date"].where(is_event))


def _postcodes(claims: pd.DataFrame, policies: pd.DataFrame, customers: pd.DataFrame) -> pd.Series:
    """That of the claim's policy, where the policies have one, and otherwise the customer's."""
    known = customers[["customer_id", "valid_from", POSTCODE]]
    at_home = attributes_on(known, claims["customer_id"], to_days(claims["loss_date"]))[POSTCODE]
    column = factor_column(POSTCODE)
    if column not in policies:
        return at_home
    term = terms_of(claims, policies)
    return pd.Series(policies[column].array.take(term), claims.index).fillna(at_home)


def _is_cluster(rows: pd.DataFrame, keys: list[str]) -> Bools:
    """Whether each claim's group had far more claimants on its day than its size explains."""
    claimants = rows.dropna(subset=keys).drop_duplicates([*keys, "day", "customer_id"])
    if claimants.empty:
        return np.zeros(len(rows), dtype=bool)
    books = claimants.groupby("product") if "product" in keys else [("", claimants)]
    tests = claimants.groupby(keys).ngroups * (np.ptp(claimants["day"].to_numpy()) + 1)
    clusters = []
    for _, book in books:
        sized = book.assign(share=book.groupby(keys)["day"].transform("size") / len(book))
        days = sized.groupby([*keys, "day"], as_index=False)["share"].agg(["size", "first"])
        usual = days["first"] * _usual_claimants(book["day"])[days["day"] - book["day"].min()]
        is_large = days["size"] >= np.maximum(_LEAST_CLAIMANTS, _LEAST_MULTIPLE * usual)
        is_unlikely = gammainc(days["size"], usual) < _FALSE_ALARM_RATE / tests
        clusters.append(days.loc[is_large & is_unlikely, [*keys, "day"]])
    found = pd.MultiIndex.from_frame(pd.concat(clusters))
    return np.asarray(pd.MultiIndex.from_frame(rows[[*keys, "day"]]).isin(found))


def _usual_claimants(day: pd.Series) -> Floats:
    """The number to expect on each day from the first to the last, if it has no event.

    It is the highest of the season's mean and the medians of like days, since some systems date a
    loss to a Monday, or to either end of its month or year. All are local, as a book may grow.
    """
    counts = pd.Series(np.bincount(day - day.min()))
    dates = pd.DatetimeIndex((day.min() + counts.index.to_numpy()).astype("datetime64[D]"))
    typical = counts[counts > 0].median()
    if (counts > 0).mean() < 1 / _SEASON_DAYS:
        is_coarse = typical >= _LEAST_MULTIPLE  # as where only the year or the quarter is known
        return np.full(len(counts), np.inf if is_coarse else typical)
    ordinary = counts.clip(upper=_LEAST_MULTIPLE * typical)
    season = ordinary.rolling(_SEASON_DAYS, min_periods=1, center=True).mean()
    day_of_year = dates.month * 100 + dates.day
    kinds = dates.day_of_week, dates.day, dates.days_in_month - dates.day, day_of_year
    windows = (
        counts.groupby(kind).rolling(_LIKE_DAYS, _LEAST_LIKE_DAYS, center=True) for kind in kinds
    )
    medians = [window.median().sort_index(level=1) for window in windows]
    return np.asarray(np.nanmax([season, *medians], axis=0))
