"""From the rows of `policies` in any layout to terms, each with its days and an annual premium."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, is_among
from crosscred.core import Findings, counted, listed
from crosscred.sources.formats._layouts import likely_header
from crosscred.sources.shapes._bookings import find_superseded
from crosscred.sources.shapes._left_out import LATEST_EXCLUDED, ends_excluded
from crosscred.sources.shapes._premiums import annualise
from crosscred.sources.shapes._reading import Reading
from crosscred.sources.shapes._rows import Rows, number_groups
from crosscred.sources.shapes._snapshots import THIN_SNAPSHOT, cut_snapshots, is_thin
from crosscred.sources.shapes._stretches import COVER
from crosscred.sources.shapes._transactions import Kind, complete_transactions, cut_transactions
from crosscred.sources.shapes._wide import is_held_by_premium

_DAY = np.timedelta64(1, "D")
_MANY_TRANSACTIONS = 200
_VERSION = [*COVER, "start_date", "snapshot_date"]
_SPENT = [
    "cancel_date",
    "booking_date",
    "effective_date",
    "snapshot_date",
    "kind",
    "is_reinstating",
]


def to_terms(rows: Rows, last_day: date, findings: Findings) -> Rows:
    """Return the cover that the rows stand for. Repeats and overlaps are left for the rules."""
    frame = rows.accepted
    is_inverted = frame["end_date"] < frame["start_date"] - _DAY
    if "kind" in frame:
        is_inverted &= frame["kind"] != Kind.CANCELLATION
    rows = rows.reject((is_inverted, "end_date", "The term ends before it starts."))
    _report_no_cancellations(rows, findings)
    rows = _keep_latest_versions(rows, findings)
    rows = _mark_not_held(rows, findings)
    rows = _reshape(rows, "transactions", complete_transactions)
    rows = _cancel(annualise(rows, findings), last_day, findings)
    rows = _reshape(rows, "transactions", lambda moves: cut_transactions(moves, findings))
    rows = _cut_snapshots(rows, last_day, findings)

    frame = rows.accepted
    is_empty = (frame["end_date"] < frame["start_date"]).to_numpy() | _is_not_held(rows)
    if is_empty.any():
        rows = rows.reshaped(frame[~is_empty])
    return replace(rows, accepted=rows.accepted.drop(columns=_SPENT, errors="ignore"))


def _reshape(rows: Rows, layout: str, change: Callable[[pd.DataFrame], pd.DataFrame]) -> Rows:
    """Apply a change to the rows of one layout."""
    if not (applies := rows.laid_out_as(layout)).any():
        return rows
    changed = change(rows.accepted[applies].reset_index(drop=True))
    if applies.all():
        return rows.reshaped(changed)
    others = rows.accepted[~applies].drop(columns=["since", "booked", "timeline"], errors="ignore")
    return rows.reshaped(pd.concat([others, changed]))


def _cut_snapshots(rows: Rows, last_day: date, findings: Findings) -> Rows:
    """Each entry of the settings has a calendar of its own, to which its rejected rows add."""
    if not (is_snapshot := rows.laid_out_as("snapshots")).any():
        return rows
    dated = pd.concat(
        (frame.filter(["source", "snapshot_date"]) for frame in (rows.accepted, rows.rejected)),
        ignore_index=True,
    )
    days, entries = dated["snapshot_date"], rows.number_entries(dated)
    is_stray = days.groupby(entries).transform(is_thin).to_numpy(bool)
    rows = rows.reject((is_stray[: len(is_snapshot)], "snapshot_date", THIN_SNAPSHOT))

    def cut(snapshots: pd.DataFrame) -> pd.DataFrame:
        return pd.concat(
            cut_snapshots(own, days[(entries == entry) & ~is_stray], last_day, findings)
            for entry, own in snapshots.groupby(rows.number_entries(snapshots))
        )

    return _reshape(rows, "snapshots", cut)


def _report_no_cancellations(rows: Rows, findings: Findings) -> None:
    """Warn of an entry whose `cancelled_when` fits none of many rows: a value may be misspelled."""
    moves = rows.accepted[rows.read_with(lambda reading: reading.entry.cancelled_when)]
    for _, own in moves.groupby(rows.number_entries(moves)):
        if len(own) >= _MANY_TRANSACTIONS and not (own["kind"] == Kind.CANCELLATION).any():
            findings.add(
                "no_cancellations",
                f"{listed(sorted(own['source'].unique()), 2)}: cancelled_when fits none of "
                f"{len(own):,} transactions, so no cover is cancelled. Check its values.",
            )


def _keep_latest_versions(rows: Rows, findings: Findings) -> Rows:
    is_void = ends_excluded(rows, _VERSION, ["booking_date"]) & rows.read_with(_has_versions)
    rows = rows.reject((is_void, None, LATEST_EXCLUDED))
    is_superseded = find_superseded(rows.accepted, _VERSION, rows.read_with(_has_versions))
    if not is_superseded.any():
        return rows
    findings.add(
        "superseded_rows",
        f"{counted(is_superseded.sum(), 'row')} of policies with a later version of the same term: "
        "the one with the latest booking_date holds.",
    )
    return rows.reshaped(rows.accepted[~is_superseded])


def _has_versions(reading: Reading) -> bool:
    """Whether rows of one term are its versions. An unread column may say that they are not."""
    if layout := reading.entry.layout:
        return layout != "transactions"
    unread = list(reading.others)
    return not any(
        likely_header(name, unread) for name in ("effective_date", "snapshot_date", "item_id")
    )


def _mark_not_held(rows: Rows, findings: Findings) -> Rows:
    """Where each cover has a premium column, turn a blank into 0, which means no cover."""
    frame = rows.accepted
    if not (is_wide := rows.read_with(lambda reading: is_held_by_premium(reading.request))).any():
        return rows
    is_held = ~is_wide | (frame["premium"] > 0)
    others = frame.loc[~is_held, "policy_id"]
    if unpriced := others[~is_among(others, frame.loc[is_held, "policy_id"])].nunique():
        findings.add(
            "policies_without_cover",
            f"{counted(unpriced, 'policy', 'policies')} with no premium in any product's column: "
            "each is taken to cover nothing.",
        )
    if "kind" in frame:
        is_held |= frame["kind"] >= Kind.CANCELLATION
    return replace(rows, accepted=frame.assign(premium=frame["premium"].where(is_held, 0)))


def _is_not_held(rows: Rows) -> Bools:
    is_wide = rows.read_with(lambda reading: is_held_by_premium(reading.request))
    return is_wide & ~(rows.accepted["premium"] > 0).to_numpy()


def _cancel(rows: Rows, last_day: date, findings: Findings) -> Rows:
    """End each term before its cancel_date, if that has come, and count those that never began."""
    frame, is_transaction = rows.accepted, rows.laid_out_as("transactions")
    if "cancel_date" in frame:
        cancelled = frame["cancel_date"].where(frame["cancel_date"] <= pd.Timestamp(last_day))
        # A term that is listed again with its cancellation is one term.
        earliest = cancelled.groupby(number_groups(frame, _VERSION)).transform("min")
        last = earliest.mask(is_transaction, cancelled) - _DAY
        is_cut = last.notna() & ~(frame["end_date"] <= last)
        frame = frame.assign(end_date=frame["end_date"].mask(is_cut, last))
    is_flat = (frame["end_date"] < frame["start_date"]) & ~is_transaction & ~_is_not_held(rows)
    if is_flat.any():
        findings.add(
            "flat_cancellations",
            f"{counted(is_flat.sum(), 'row')} of policies whose cover was cancelled before it "
            "began: each counts as no cover.",
        )
    return replace(rows, accepted=frame)
