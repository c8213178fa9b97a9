"""Which rows of an earlier release are missing from today's sources.

A history only gathers rows, but it may change in three harmless ways. Its ids may be replaced, its
oldest rows may leave a rolling window, and customers who have left may be dropped from `customers`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Floats, Ints, encode, is_among, places
from crosscred.core import FOR_EVER, dated_keys, to_days, year_ends

_STRAGGLERS = 0.05
"""The share of a window's dropped rows that may be far older, as claims that closed late are."""


class History(NamedTuple):
    """How a dated table's rows are told apart: by an id, their product and their day.

    Attributes:
        id_column: The id.
        dates: The columns by which an extract may keep a rolling window. The first that a row has
            gives its day.
    """

    id_column: str
    dates: tuple[str, ...]

    @property
    def columns(self) -> tuple[str, ...]:
        """All that a comparison reads."""
        return (self.id_column, "product", *self.dates)


@dataclass(frozen=True)
class Window:
    """What a rolling window may have dropped: rows that span so many days, up to a last day."""

    days: int
    last_day: int = FOR_EVER - 1


@dataclass(frozen=True)
class Loss:
    """An earlier release's rows that should still be there.

    Attributes:
        expected: How many they are.
        missing: How many of them are not there.
        gap: The first and the last day of the stretch in which the missing most outnumber the rest.
        gap_excess: By how many they do.
    """

    expected: int
    missing: int
    gap: tuple[int, int] | None = None
    gap_excess: float = 0


def find_lost_history(
    then: pd.DataFrame, now: pd.DataFrame, history: History, window: Window
) -> Loss:
    """Count the earlier rows that are gone, apart from those that left the window."""
    days, days_now = _days(then, history.dates), _days(now, history.dates)
    shortfall = _monthly_shortfall(days, days_now)
    if not shortfall.any():
        return Loss(len(then), 0)
    is_gone = _is_gone(then, now, history.id_column, days, days_now)
    # Rows under a new id are gone too, but their month is not short of rows.
    gone_in_month = pd.Series(is_gone).groupby(_months(days)).transform("sum").to_numpy()
    lost: Floats = np.where(is_gone, np.minimum(shortfall / np.maximum(gone_in_month, 1), 1), 0.0)
    by_date = [days, *(_days(then, [name]) for name in history.dates[1:])]
    is_dropped = max(
        (_left_window(each, lost, window) for each in by_date), key=lambda rows: lost @ rows
    )
    lost, days = lost[~is_dropped], days[~is_dropped]
    if not lost.any():
        return Loss(len(lost), 0)
    distinct, running = _running_excess(days, lost)
    last = int(np.argmax(running - np.minimum.accumulate(running)))
    first = int(np.argmin(running[: last + 1]))
    gap = (int(distinct[first]), int(distinct[last - 1])) if last > first else None
    return Loss(len(lost), round(lost.sum()), gap, running[last] - running[first])


def find_lost_customers(then: pd.Series, now: pd.Series, holders: pd.Series) -> Loss:
    """Count the earlier rows of `customers` that today's policyholders no longer have."""
    codes, ids = encode(then[is_among(then, holders)])
    found = places(now, ids)
    had, has = (np.bincount(rows, minlength=len(ids)) for rows in (codes, found[found >= 0]))
    return Loss(len(codes), int(np.maximum(had - has, 0).sum()))


def _days(rows: pd.DataFrame, columns: Sequence[str]) -> Ints:
    """(rows,) The day in the first of these columns that is filled. An open end comes last."""
    if "year" in columns:
        return year_ends(rows["year"])
    days = np.full(len(rows), FOR_EVER)
    for name in reversed(columns):
        own = to_days(rows[name], blank=FOR_EVER)
        days = np.where(own < FOR_EVER, own, days)
    return days


def _months(days: Ints) -> Ints:
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def _monthly_shortfall(days: Ints, days_now: Ints) -> Floats:
    """(rows,) How many fewer rows each earlier row's calendar month has now."""
    months = _months(days)
    had, has = pd.Series(months).value_counts(), pd.Series(_months(days_now)).value_counts()
    return np.asarray(had.sub(has, fill_value=0).clip(lower=0).reindex(months), np.float64)


def _is_gone(
    then: pd.DataFrame, now: pd.DataFrame, id_column: str, days: Ints, days_now: Ints
) -> Bools:
    id_codes, ids = encode(then[id_column])
    product_codes, products = encode(then["product"])
    id_now, product_now = places(now[id_column], ids), places(now["product"], products)
    keys = dated_keys(id_codes * len(products) + product_codes, days)
    keys_now = dated_keys(id_now * len(products) + product_now, days_now)
    return ~pd.Series(keys).isin(keys_now[(id_now >= 0) & (product_now >= 0)]).to_numpy()


def _running_excess(days: Ints, lost: Floats) -> tuple[Ints, Floats]:
    """The distinct days, and the lost rows less the others before each, and after the last."""
    by_day = pd.Series(2 * lost - 1).groupby(days).sum()
    return by_day.index.to_numpy(), np.append(0, by_day.cumsum())


def _left_window(days: Ints, lost: Floats, window: Window) -> Bools:
    """(rows,) The oldest rows, if most of them have gone and a window can have moved so far."""
    distinct, running = _running_excess(days, lost)
    allowed = np.searchsorted(distinct, window.last_day, side="right")
    if not (count := int(np.argmax(running[: allowed + 1]))):
        return np.zeros(len(days), bool)
    edge = distinct[count - 1]
    is_old: Bools = days <= edge
    oldest = np.quantile(days[is_old], _STRAGGLERS, weights=lost[is_old], method="inverted_cdf")
    return is_old if edge - oldest <= window.days else np.zeros(len(days), bool)
