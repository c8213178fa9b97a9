"""Telling from a file's repeated rows what one row stands for."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from crosscred.sources.audit import _vocabulary as words
from crosscred.sources.audit._profile import Profile
from crosscred.sources.formats._layouts import likely_header
from crosscred.sources.proposal._draft import Draft
from crosscred.sources.proposal._values import is_periodic

_RARE = 0.005
"""Up to this share, repeated rows are taken for mistakes, and not for a layout."""


def find_policy_layout(draft: Draft) -> None:
    """Set the layout, the item and the kind of end date that explain the rows of policies."""
    specimen = draft.specimen
    if "policy_id" not in draft.headers or not specimen.rows:
        return
    term = draft.found(["policy_id", "product", "item_id", "start_date"])
    repeats = specimen.count_repeats(term)
    dates = [draft[name] for name in ("snapshot_date", "effective_date") if name in draft.headers]
    dates += [column for column in draft.free if column.is_always_dated]
    if "product" not in draft.headers:
        term += [column.header for column in draft.free if lists_products(column)][:1]
        repeats = specimen.count_repeats(term)
    if repeats > _RARE * specimen.rows:
        if date := _best_key(draft, term, dates, 0.9 * repeats):
            _set_layout(draft, date)
            term.append(date.header)
        repeats = specimen.count_repeats(term)
        items = [column for column in draft.free if not column.has_dates and _may_be_item(column)]
        if repeats > _RARE * specimen.rows and (
            item := _best_key(draft, term, items, 0.05 * repeats)
        ):
            if likely_header("item_id", [item.header]):
                draft.headers["item_id"] = item.header
            else:
                draft.guess("item_id", item)
    if {"start_date", "end_date"} <= draft.headers.keys():
        _compare_neighbours(draft)


def lists_products(column: Profile) -> bool:
    """Return whether most of a column's rows name a line of insurance."""
    named = sum(rows for level, rows in column.levels.items() if words.PRODUCT.occur_in(level))
    return named > 0.5 * len(column.is_filled)


def find_claim_layout(draft: Draft, cover: Sequence[Draft]) -> None:
    """Find the date that tells a claim's rows apart, and the item that the policies have too."""
    items = {other.headers.get("item_id") for other in cover}
    for column in draft.free:
        if column.header in items and "item_id" not in draft.headers:
            draft.headers["item_id"] = column.header
    if "claim_id" not in draft.headers:
        return
    claim = draft.found(["claim_id"])
    if (repeats := draft.specimen.count_repeats(claim)) and "valuation_date" not in draft.headers:
        dates = [column for column in draft.free if column.is_always_dated]
        if date := _best_key(draft, claim, dates, 0.5 * repeats):
            draft.headers["valuation_date"] = date.header


def _may_be_item(column: Profile) -> bool:
    """Whether it could number or name things: amounts also differ between a policy's cars."""
    if likely_header("item_id", [column.header]):
        return True
    if not column.has_numbers:
        return not column.levels or all(len(level) == 1 for level in column.levels)
    return bool(column.has_whole_numbers and np.nanmin(column.numbers) in (0, 1))


def _best_key(
    draft: Draft, key: Sequence[str], columns: Sequence[Profile], most: float
) -> Profile | None:
    """The column that leaves the fewest repeats of a key, if it leaves no more than `most`.

    The day of booking also tells rows apart, so it is taken last.
    """
    left = [draft.specimen.count_repeats([*key, column.header]) for column in columns]
    ranked = [
        (
            bool(likely_header("booking_date", [c.header])),
            not likely_header("item_id", [c.header]),
            repeats,
            at,
        )
        for at, (c, repeats) in enumerate(zip(columns, left, strict=True))
        if repeats <= most
    ]
    return columns[min(ranked)[-1]] if ranked else None


def _set_layout(draft: Draft, date: Profile) -> None:
    """Snapshots are taken at intervals, and changes come on any day."""
    is_regular = is_periodic(date)
    if "start_date" in draft.headers:
        # Each term has a transaction on its first day, but only one snapshot in many falls on it.
        is_regular = is_regular and (date.days == draft["start_date"].days).mean() < 0.15
    else:
        is_regular = is_regular and _kinds(draft) is None
    for name in ("snapshot_date", "effective_date"):
        draft.headers.pop(name, None)
    if is_regular:
        draft.headers["snapshot_date"], draft.keys["layout"] = date.header, "snapshots"
    else:
        _set_transactions(draft, date.header)


def _kinds(draft: Draft) -> Profile | None:
    """The column that says which transactions are cancellations. A status says it of all."""
    kinds = [column for column in draft.free if column.levels_that(_cancels)]
    return min(kinds, key=lambda column: column.is_named(words.STATUS), default=None)


def _cancels(level: str) -> bool:
    return (
        words.CANCELLED.occur_in(level) or level.upper() in ("CAN", "CN", "CX")
    ) and not words.UNDOING.occur_in(level)


def _set_transactions(draft: Draft, header: str) -> None:
    draft.headers["effective_date"], draft.keys["layout"] = header, "transactions"
    if kinds := _kinds(draft):
        draft.keys["cancelled_when"] = {kinds.header: kinds.levels_that(_cancels)}
    elif "cancel_date" not in draft.headers:
        draft.questions.append(
            f"Which rows of {draft.specimen.name} are cancellations? Name them, as in\n"
            '    cancelled_when = { "<a header>" = ["<its value for a cancellation>"] }'
        )


def _compare_neighbours(draft: Draft) -> None:
    """Find end dates that are the next term's start, and starts that are days of changes."""
    start, end = draft["start_date"].days, draft["end_date"].days
    key = {
        h: draft.specimen.columns[h].cells.codes
        for h in draft.found(["policy_id", "product", "item_id"])
    }
    terms = pd.DataFrame(
        {"key": pd.DataFrame(key).groupby([*key]).ngroup(), "start": start, "end": end}
    )
    terms = terms.drop_duplicates(["key", "start"]).sort_values(["key", "start"])
    earlier = terms.shift()[is_later := terms["key"].diff() == 0]
    later = terms[is_later]
    is_same_term = (later["end"] == earlier["end"]) & np.isfinite(later["end"])
    gaps = (later["start"] - earlier["end"])[~is_same_term]
    if len(gaps) >= 3 and (gaps == 0).mean() > 0.8:
        draft.keys["end_date_exclusive"] = True
    if is_same_term.sum() > max(2, _RARE * len(terms)) and "layout" not in draft.keys:
        _set_transactions(draft, draft.headers.pop("start_date"))
