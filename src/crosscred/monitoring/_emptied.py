"""Holding a month back when a source was emptied or cut off since the last release."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from crosscred.core import EarlierReleases, Findings, Month, counted, to_day
from crosscred.monitoring._lost_rows import (
    History,
    Loss,
    Window,
    find_lost_customers,
    find_lost_history,
)
from crosscred.monitoring._settings import Thresholds

_HISTORIES = {
    "policies": History("policy_id", ("start_date", "end_date")),
    "claims": History("claim_id", ("report_date", "loss_date", "start_date")),
    "yearly_experience": History("customer_id", ("year",)),
    "contacts": History("customer_id", ("contact_date",)),
    "renewals": History("customer_id", ("renewal_date",)),
}
COMPARED_COLUMNS = {name: history.columns for name, history in _HISTORIES.items()} | {
    "customers": ("customer_id",)
}
"""The tables that are compared row by row, with the columns that this takes."""

_IN_PLACE_OF = {"policies": "experience", "claims": "experience", "experience": "policies"}
_MIN_ROWS = 10
"""Fewer missing rows than this are taken for corrections, unless they are most of their table."""
_SPARE_MONTHS = 2
"""A window may move by so many months more than have passed, since some move once a quarter."""
_COUNTS = ["rows_in", "rows_accepted", "rows_rejected"]


class CoolingOff(NamedTuple):
    """For how long a contact rules out another, so that no rolling window may drop it."""

    months: int


@dataclass(frozen=True)
class Delivery:
    """What the sources hold for a month.

    Attributes:
        month: The month.
        tables: Those of `COMPARED_COLUMNS`.
        summary: The table `source_summary`.
        holders: The ids of the customers who hold a product on its last day.
        cooling_off: The campaign's.
    """

    month: Month
    tables: Mapping[str, pd.DataFrame]
    summary: pd.DataFrame
    holders: pd.Series
    cooling_off: CoolingOff


@dataclass(frozen=True)
class _Change:
    """One input table, in an earlier release and now.

    Attributes:
        table: Its name under `[sources]`.
        month: That release's month.
        rows_then: Its rows in that release, without those of forgotten customers.
        rows_now: Its rows now.
        newly_rejected: How many more rows are rejected now. These have not gone in silence.
        loss: The comparison row by row, for a table that has one.
    """

    table: str
    month: Month
    rows_then: int
    rows_now: int
    newly_rejected: int
    loss: Loss


def check_emptied(
    delivery: Delivery, earlier: EarlierReleases, thresholds: Thresholds, findings: Findings
) -> pd.DataFrame:
    """Hold the month back for each table that has lost rows, and return the counts.

    The tables are compared with the latest earlier month. They are also compared with the release
    of this same month that they would replace, if `earlier` has one. The counts leave that out.
    """
    months = [month for month in earlier.months if month < delivery.month][-1:]
    months += [month for month in earlier.months if month == delivery.month]
    changes = [change for month in months for change in _compare(delivery, earlier, month)]
    faults: dict[str, str] = {}
    for change in changes:
        if fault := _describe_fault(change, delivery.month, thresholds):
            faults.setdefault(change.table, fault)
    for fault in faults.values():
        findings.add(
            "emptied_source",
            f"{fault} Check that every file was delivered, and delivered whole. If the data is "
            f"right, run: crosscred refresh --month {delivery.month} --accept emptied_source",
        )
    rows = [
        (one.table, str(one.month), one.rows_then, one.rows_now, one.loss.missing)
        for one in changes
        if one.month < delivery.month
    ]
    columns = ["table_name", "earlier_month", "earlier_rows", "rows_now", "rows_missing"]
    return pd.DataFrame(rows, columns=columns)


def _compare(delivery: Delivery, earlier: EarlierReleases, last: Month) -> Iterator[_Change]:
    old_summary = earlier.read(last, "source_summary", ["table_name", *_COUNTS])
    old = old_summary.groupby("table_name")[_COUNTS].sum()
    totals = delivery.summary.groupby("table_name")[_COUNTS].sum()
    new = totals.reindex(old.index, fill_value=0)
    for table in old.index:
        read_then, rows_then, rejected_then = old.loc[table]
        read_now, rows_now, rejected_now = new.loc[table]
        is_replaced = _IN_PLACE_OF.get(table) in totals.index
        is_read_anew = last == delivery.month and read_now >= read_then
        if is_replaced or is_read_anew:
            continue
        loss = Loss(rows_then, 0)
        name = "yearly_experience" if table == "experience" else table
        if name in COMPARED_COLUMNS:
            then, now = earlier.read(last, name, COMPARED_COLUMNS[name]), delivery.tables[name]
            rows_then, rows_now = len(then), len(now)
            if rows_then and name in _HISTORIES:
                loss = find_lost_history(then, now, _HISTORIES[name], _window(delivery, last, name))
            elif rows_then:
                loss = find_lost_customers(
                    then["customer_id"], now["customer_id"], delivery.holders
                )
        yield _Change(table, last, rows_then, rows_now, max(rejected_now - rejected_then, 0), loss)


def _window(delivery: Delivery, last: Month, table: str) -> Window:
    """How far a window can have moved. One of calendar years drops a whole year at the turn."""
    months = last.until(delivery.month)
    is_new_year = any(month.number in (12, 1) for month in months)
    days = 31 * (len(months) - 1 + _SPARE_MONTHS + 12 * is_new_year)
    if table != "contacts":
        return Window(days)
    return Window(days, to_day(delivery.month.shifted(-delivery.cooling_off.months).last_day))


def _describe_fault(change: _Change, month: Month, thresholds: Thresholds) -> str | None:
    table, loss = f"The {change.table} table", change.loss
    release = f"the release of {change.month}"
    if 2 * (change.rows_now + change.newly_rejected) < change.rows_then:
        rows = f"only {counted(change.rows_now, 'row')}" if change.rows_now else "no rows"
        return f"{table} has {rows}, and had {change.rows_then:,} in {release}."
    months_apart = max(len(change.month.until(month)) - 1, 1)
    allowed = thresholds.max_lost_rows * months_apart**0.5 * loss.expected
    unexplained = loss.missing - change.newly_rejected
    has_gap = loss.gap_excess >= _MIN_ROWS
    if unexplained < _MIN_ROWS or (unexplained <= allowed and not has_gap):
        return None
    fault = (
        f"{table} lacks {loss.missing:,} of the {loss.expected:,} rows "
        f"({loss.missing / loss.expected:.1%}) that it should have kept from {release}."
    )
    if has_gap and loss.gap:
        first, last = np.array(loss.gap, "datetime64[D]")
        fault += f" Most of those from {first} to {last} are gone."
    return fault
