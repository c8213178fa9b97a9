"""Rows that repeat a key: copies, of which one is used, and conflicts, of which none is."""

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, find_repeated
from crosscred.core import listed
from crosscred.sources.formats._first_release import is_added
from crosscred.sources.shapes._rows import LOCATION, Rows

COPY = "The row repeats another row, which is used."
SAME_KEY = "Another row has the same"
OVERLAP = "The term overlaps an earlier term of its policy and product."
WITHOUT_ITEM = "The term names no item_id, and overlaps a term of its policy and product that does."
SHARED_CLAIM_ID = "The claim_id is used for claims on more than one policy."


def judge_keys(rows: Rows, *more_key: pd.Series) -> Rows:
    """No two rows have the same key."""
    if not find_repeated(rows.accepted[rows.table.key[0].name]).any():
        return rows
    shares_key = rows.accepted.duplicated([column.name for column in rows.table.key], keep=False)
    is_copy, is_conflict = find_duplicates(rows, shares_key.to_numpy(), *more_key)
    return rows.reject((is_copy, None, COPY), (is_conflict, None, conflict(rows)))


def find_duplicates(rows: Rows, suspects: Bools, *more_key: pd.Series) -> tuple[Bools, Bools]:
    """Which rows are copies, and which conflict. If any rows of a key differ, all conflict."""
    is_copy, is_conflict = np.zeros((2, len(suspects)), bool)
    if suspects.any():
        values = rows.accepted[suspects].drop(columns=LOCATION)
        key = [
            *(values[column.name] for column in rows.table.key),
            *(column[suspects] for column in more_key),
        ]
        # An added column makes no conflict. It only decides which copy is used, in any row order.
        names = [column.name for column in rows.table.key]
        added = [name for name in values.columns.difference(names) if is_added(rows.table, name)]
        repeats = values.sort_values(added).drop(columns=added).duplicated().reindex(values.index)
        versions = (~repeats).groupby(key, dropna=False, sort=False).transform("sum")
        is_conflict[suspects] = versions > 1
        is_copy[suspects] = repeats & (versions == 1)
    return is_copy, is_conflict


def conflict(rows: Rows) -> str:
    """Return the reason for rejecting rows that share their key and differ."""
    key = listed(
        column.name
        for column in rows.table.key
        if not column.may_be_blank or rows.accepted[column.name].notna().any()
    )
    return f"{SAME_KEY} {key}, but other values. Neither is used."
