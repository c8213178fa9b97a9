"""Policy transactions: issues, endorsements, cancellations and reinstatements, as cover."""

from enum import IntEnum

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, starts_run
from crosscred.core import FOR_EVER, Findings, counted, factor_columns, to_days
from crosscred.sources.formats._extract import Extract
from crosscred.sources.formats._request import Request
from crosscred.sources.shapes._rows import LOCATION, number_groups
from crosscred.sources.shapes._stretches import COVER, with_days


class Kind(IntEnum):
    """What a transaction is called. Those of one day take effect in this order."""

    OTHER = 0
    CHANGE = 1
    CANCELLATION = 2
    REINSTATEMENT = 3


_CHANGES = r"(?i)(endorse|amend|adjust|change).*|mta"
_REINSTATEMENTS = r"(?i)re-?(inst|activ|viv).*|rein"
_INHERITED = ["end_date", "premium", "expected_frequency"]
"""A blank in these keeps the term's earlier value."""


def mark_kinds(frame: pd.DataFrame, extract: Extract, request: Request) -> pd.DataFrame:
    """Return a file's transactions with their `kind`, and any other layout as it is.

    A cancellation loses its figures before they are judged: its premium is often the refund.
    """
    entry = request.source
    if entry.layout != "transactions":
        return frame
    kind = np.full(len(frame), Kind.OTHER, np.int8)
    for header in entry.cancelled_when:
        kind[extract.conditions[header].match(_CHANGES)] = Kind.CHANGE
        if not entry.reinstated_when:
            kind[extract.conditions[header].match(_REINSTATEMENTS)] = Kind.REINSTATEMENT
    kind[extract.meets(entry.reinstated_when)] = Kind.REINSTATEMENT
    kind[extract.meets(entry.cancelled_when)] = Kind.CANCELLATION
    frame = frame.assign(kind=kind, is_reinstating=kind == Kind.REINSTATEMENT)
    if not entry.reinstated_when:
        frame["is_reinstating"] |= kind == Kind.OTHER
    frame.loc[kind == Kind.CANCELLATION, _figures(frame)] = np.nan
    if extract.headers.get("start_date") == extract.headers["effective_date"]:
        frame["start_date"] = frame["start_date"].where(np.zeros(len(frame), bool))
    return frame


def complete_transactions(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows in the order in which they take effect, each with its term's dates.

    They gain `since`, their first day, and `timeline`, a number for their term.
    """
    rows = _for_each_item(rows)
    rows = rows.assign(
        cover=number_groups(rows, COVER),
        since=np.maximum(to_days(rows["effective_date"]), to_days(rows["start_date"])),
        booked=to_days(rows["booking_date"]) if "booking_date" in rows else 0,
    )
    # A cancellation often has its own day as its start. It belongs to the term that is running.
    kinds = rows["kind"].groupby(number_groups(rows, ["cover", "start_date"]))
    rows["start_date"] = rows["start_date"].mask(kinds.transform("min") >= Kind.CANCELLATION)
    rows = rows.sort_values(["cover", "since", "start_date"])
    rows["start_date"] = rows.groupby("cover")["start_date"].ffill()
    rows["timeline"] = number_groups(rows, ["cover", "start_date"])
    rows["source_name"] = rows["source"].astype("str")
    order = ["timeline", "since", "booked", "kind", "effective_date", "source_name", "row_number"]
    rows = rows.sort_values(order, ignore_index=True).drop(columns=["cover", "source_name"])

    factors, is_cancellation = factor_columns(rows), rows["kind"] == Kind.CANCELLATION
    rows["end_date"] = rows["end_date"].mask(is_cancellation)
    earlier = rows.groupby("timeline")[[*_INHERITED, *factors]].ffill()
    rows[_INHERITED] = earlier[_INHERITED]
    for name in factors:
        rows[name] = rows[name].mask(rows["kind"] == Kind.REINSTATEMENT, earlier[name])
    return rows


def cut_transactions(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Return the stretches of cover: each day has the values of its term's latest row.

    Args:
        rows: From `complete_transactions`.
        findings: Where to count what the rows leave in doubt.
    """
    rows = rows.astype({"since": np.int64})
    is_covered = _is_covered(rows, findings)
    is_last = np.append(starts_run(rows[["timeline", "since"]])[1:], True)
    _report_ties(rows, is_last, findings)
    rows, is_covered = rows[is_last], is_covered[is_last]
    following = rows.groupby("timeline")["since"].shift(-1, fill_value=FOR_EVER + 1)
    last = np.minimum(to_days(rows["end_date"], blank=FOR_EVER), following.to_numpy() - 1)
    return with_days(rows, rows["since"].to_numpy(), last)[is_covered].drop(
        columns=["since", "booked", "timeline"]
    )


def _figures(rows: pd.DataFrame) -> list[str]:
    return ["premium", "expected_frequency", *factor_columns(rows)]


def _for_each_item(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows, with a cancellation or reinstatement that names no item repeated for each."""
    is_named = rows["item_id"].notna()
    is_for_all = ~is_named & (rows["kind"] >= Kind.CANCELLATION)
    if not (is_named.any() and is_for_all.any()):
        return rows
    items = rows.loc[~is_for_all, COVER].drop_duplicates()
    repeated = rows[is_for_all].drop(columns="item_id").merge(items, how="left")
    # Its figures are the whole policy's, so each item keeps its own.
    repeated.loc[repeated["item_id"].notna(), _figures(rows)] = np.nan
    return pd.concat([rows[~is_for_all], repeated], ignore_index=True)


def _is_covered(rows: pd.DataFrame, findings: Findings) -> pd.Series:
    """Whether the term is in force after each row.

    A row that was booked before a backdated cancellation does not undo it, whatever its day.
    """
    kind, timeline = rows["kind"], rows["timeline"]
    is_cancellation = kind == Kind.CANCELLATION
    cancelled = rows["booked"].where(is_cancellation).groupby(timeline).ffill()
    may_reinstate = rows["is_reinstating"].astype(bool) & ~(rows["booked"] < cancelled)
    status = pd.Series(np.select([is_cancellation, may_reinstate], [0, 1], np.nan), rows.index)
    is_covered = status.groupby(timeline).ffill().fillna(1).astype(bool)
    follows_cancellation = ~is_covered.groupby(timeline).shift(fill_value=True)
    reinstating = int((follows_cancellation & is_covered & (kind == Kind.OTHER)).sum())
    void = int((~is_covered & ~is_cancellation).sum())
    if reinstating or void:
        findings.add(
            "rows_after_cancellation",
            f"Of the transactions that take effect after a cancellation, {reinstating:,} are taken "
            f"as reinstatements although nothing calls them that, and {void:,} leave the cover "
            "cancelled. reinstated_when under [[sources.policies]] says which rows reinstate.",
        )
    return is_covered


def _report_ties(rows: pd.DataFrame, is_last: Bools, findings: Findings) -> None:
    """Count the days on which only the order of the file says which row holds."""
    moment = ["timeline", "since", "booked", "kind", "effective_date"]
    is_tied = ~starts_run(rows[moment]) & starts_run(rows.drop(columns=LOCATION))
    if ties := int((is_tied & is_last & (rows["kind"] != Kind.CANCELLATION)).sum()):
        findings.add(
            "transactions_of_one_day",
            f"{counted(ties, 'transaction')} with other values than another of the same term and "
            "day, and no booking_date that tells them apart: the one that stands last in the file "
            "holds.",
        )
