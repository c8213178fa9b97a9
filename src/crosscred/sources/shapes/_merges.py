"""One customer under several ids: `merged_into` leads from each to the one that they have now."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from crosscred.columnar import is_among, places, rank
from crosscred.core import Findings, counted, to_days
from crosscred.sources.cells._numbers import MISSING
from crosscred.sources.shapes._reading import Reading
from crosscred.sources.shapes._rows import LOCATION, Rows

_MOST_IDS = 50
"""More ids than this are not one customer's. What they lead to is a code, such as UNKNOWN."""
_NO_ID = f"{MISSING}|0+|-1?"


def find_merges(customers: Rows, findings: Findings) -> pd.Series:
    """Return the present id of each customer who had another, by that former id."""
    links = _latest_links(customers.accepted)
    if links.empty:
        return pd.Series(index=pd.Index([], dtype="str"), dtype="str")
    codes, ids = rank(pd.concat([links["customer_id"], links["merged_into"]]))
    former, target = codes.reshape(2, -1)
    graph = coo_array((np.ones(len(former)), (former, target)), shape=(len(ids), len(ids)))
    nodes = pd.DataFrame(
        {
            "id": ids,
            "customer": connected_components(graph, directed=False)[1],
            "is_present": np.bincount(former, minlength=len(ids)) == 0,
        }
    )
    is_code = nodes.groupby("customer")["id"].transform("size") > _MOST_IDS
    if is_code.any():
        findings.add(
            "doubtful_merges",
            f"merged_into leads {counted(is_code.sum(), 'id')} to groups of over {_MOST_IDS}, "
            "which cannot be one customer each, so those are not merged. If a code stands for no "
            'merge, blank it under [[sources.customers]]: values = { merged_into = { CODE = "" } }',
        )
    nodes = nodes[~is_code].sort_values("is_present", ascending=False, kind="stable")
    groups = nodes.groupby("customer")
    if doubtful := int((groups["is_present"].sum() != 1).sum()):
        findings.add(
            "doubtful_merges",
            f"For {counted(doubtful, 'customer')}, merged_into goes in a circle or leads to two "
            "ids. Each counts as one customer, under the first such id in alphabetical order.",
        )
    present = groups["id"].transform("first")
    merges = present.set_axis(pd.Index(nodes["id"]))[(present != nodes["id"]).to_numpy()]
    if len(merges):
        findings.add(
            "merged_customers",
            f"merged_into joins {counted(len(merges), 'former id')} to "
            f"{counted(merges.nunique(), 'customer')}. Every table uses the present ids.",
        )
    return merges


def present_ids(ids: pd.Series, merges: pd.Series) -> pd.Series:
    """Return the ids, with the present one in place of each former one."""
    present = merges.array.take(places(ids, merges.index), allow_fill=True)
    return pd.Series(present, ids.index).fillna(ids)


def without_links(customers: Rows) -> Rows:
    """Return the rows without `merged_into`, and without the sources that hold nothing else."""
    if "merged_into" not in customers.accepted:
        return customers
    kept = customers.accepted[~customers.read_with(_has_only_links)]
    return customers.reshaped(kept.drop(columns="merged_into"))


def move_records(rows: Rows, merges: pd.Series) -> Rows:
    """Return terms, years, offers or renewals under the present ids.

    Two ids' rows for one product and date are two policies, so the former id tells them apart.
    """
    frame = rows.accepted
    if merges.empty or "customer_id" not in frame:
        return rows
    moved = frame.assign(customer_id=present_ids(frame["customer_id"], merges))
    key = [column.name for column in rows.table.key]
    if {"customer_id", "policy_id"} <= set(key):
        is_copy = moved.drop(columns=LOCATION).duplicated(keep=False) & moved["policy_id"].notna()
        clashes = moved.duplicated(key, keep=False) & (moved["customer_id"] != frame["customer_id"])
        renamed = (frame["policy_id"] + "/").fillna("") + frame["customer_id"]
        moved["policy_id"] = frame["policy_id"].mask(clashes & ~is_copy, renamed)
    return replace(rows, accepted=moved)


def merge_attributes(rows: Rows, merges: pd.Series) -> Rows:
    """Return each customer's own rows or, if the present id has none, those of one former id."""
    if merges.empty:
        return rows
    ids = rows.accepted["customer_id"]
    present = present_ids(ids, merges)
    is_kept = (ids == present).to_numpy(copy=True)
    stands_in = ~is_among(present, ids[is_kept])
    first = ids[stands_in].groupby(present[stands_in]).transform("min")
    is_kept[stands_in] = ids[stands_in] == first
    return rows.reshaped(rows.accepted.assign(customer_id=present)[is_kept])


def move_rejected(rows: Rows, merges: pd.Series) -> Rows:
    """Return the rows with the rejected ones under the present ids, so that `forget` finds them."""
    if merges.empty:
        return rows
    rejected, problems = (
        frame.assign(customer_id=present_ids(frame["customer_id"], merges))
        if "customer_id" in frame
        else frame
        for frame in (rows.rejected, rows.problems)
    )
    return replace(rows, rejected=rejected, problems=problems)


def _latest_links(customers: pd.DataFrame) -> pd.DataFrame:
    """Each id's `merged_into` on its latest date, in the sources that have the column."""
    if "merged_into" not in customers:
        return customers[:0]
    sources = customers.loc[customers["merged_into"].notna(), "source"].unique()
    rows = customers[customers["source"].isin(sources)]
    since = pd.Series(to_days(rows["valid_from"]), rows.index)
    rows = rows[since == since.groupby(rows["customer_id"]).transform("max")]
    rows = rows[rows["merged_into"].notna() & (rows["merged_into"] != rows["customer_id"])]
    return rows[~rows["merged_into"].str.fullmatch(_NO_ID)]


def _has_only_links(reading: Reading) -> bool:
    return reading.headers.keys() - {"valid_from"} == {"customer_id", "merged_into"}
