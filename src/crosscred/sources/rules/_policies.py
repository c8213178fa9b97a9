"""Rules across the rows of `policies`."""

from datetime import date

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, distinct, encode, in_parallel
from crosscred.core import FOR_EVER, Findings, dated_keys, to_days
from crosscred.sources.rules._repeats import COPY, OVERLAP, WITHOUT_ITEM, conflict, find_duplicates
from crosscred.sources.shapes._rows import Rows, number_groups
from crosscred.sources.shapes._stretches import join_stretches
from crosscred.sources.shapes._terms import to_terms

EXCLUSIVE_END = (
    "The term begins on the day that the one before it ends. If end dates are exclusive (the first "
    "day without cover), set end_date_exclusive = true under [[sources.policies]]."
)


def judge_policies(rows: Rows, last_day: date, findings: Findings) -> Rows:
    """Return the terms that the rows stand for. Each is listed once, and overlaps no other."""
    rows = _judge_terms(to_terms(rows, last_day, findings))
    return join_stretches(rows.reject((_overlaps_an_item(rows.accepted), "item_id", WITHOUT_ITEM)))


def _judge_terms(rows: Rows) -> Rows:
    (cover, _), (product, products) = in_parallel(
        encode, [rows.accepted["policy_id"], rows.accepted["product"]]
    )
    cover = cover * len(products) + product
    if rows.accepted["item_id"].notna().any():
        cover = distinct([rows.accepted["item_id"]], cover)[1]
    starts, ends = in_parallel(
        lambda dates: dated_keys(cover, to_days(dates, blank=FOR_EVER)),
        [rows.accepted["start_date"], rows.accepted["end_date"]],
    )
    if (starts[1:] > ends[:-1]).all():  # in order, and each after the one before
        return rows
    order = np.argsort(starts, kind="stable")
    starts, ends = starts[order], ends[order]

    shares_key = np.zeros(len(order), bool)
    is_repeat = starts[1:] == starts[:-1]
    shares_key[order[1:][is_repeat]] = shares_key[order[:-1][is_repeat]] = True
    is_copy, is_conflict = find_duplicates(rows, shares_key)

    single = ~(is_copy | is_conflict)[order]
    order, starts, ends = order[single], starts[single], ends[single]
    overlap = np.zeros(len(single), np.int64)
    overlap[order[1:]] = np.maximum.accumulate(ends)[:-1] - starts[1:] + 1
    return rows.reject(
        (is_copy, None, COPY),
        (is_conflict, None, conflict(rows)),
        (overlap == 1, "start_date", EXCLUSIVE_END),
        (overlap > 1, "start_date", OVERLAP),
    )


def _overlaps_an_item(terms: pd.DataFrame) -> Bools:
    """Mark the terms without an item that overlap one with: they may be the same cover."""
    has_item = terms["item_id"].notna().to_numpy()
    if has_item.all() or not has_item.any():
        return np.zeros(len(terms), bool)
    policy = number_groups(terms, ["policy_id", "product"])
    starts = dated_keys(policy, to_days(terms["start_date"]))
    ends = dated_keys(policy, to_days(terms["end_date"], blank=FOR_EVER))
    begun = np.searchsorted(np.sort(starts[has_item]), ends, side="right")
    ended = np.searchsorted(np.sort(ends[has_item]), starts)
    return np.asarray(~has_item & (begun > ended))
