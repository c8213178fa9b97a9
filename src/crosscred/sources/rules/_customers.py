"""Rules across the rows of `customers`, and the consent that they leave each customer with."""

from dataclasses import replace

import pandas as pd

from crosscred.columnar import is_among, places
from crosscred.core import Findings
from crosscred.sources.rules._repeats import COPY, judge_keys
from crosscred.sources.shapes._left_out import ON_PURPOSE, ends_excluded
from crosscred.sources.shapes._merges import (
    find_merges,
    merge_attributes,
    present_ids,
    without_links,
)
from crosscred.sources.shapes._rows import Rows


def judge_customers(rows: Rows, findings: Findings) -> tuple[Rows, pd.Series]:
    """Return the customers, each listed once a date, and the present id of each former one.

    A refusal under a former id holds. A rejected row may be a refusal, so it voids consent too.
    So does an excluded row, if it is the customer's latest.
    """
    merges = find_merges(rows, findings)
    rows = judge_keys(without_links(rows))
    if "may_contact" in rows.accepted:
        consents = rows.accepted["may_contact"].fillna(False)
        consents &= ~ends_excluded(rows, ["customer_id"], ["valid_from"])
        customers = rows.accepted.assign(may_contact=consents)
        is_fault = ~rows.problems["reason"].isin([COPY, *ON_PURPOSE])
        former = _latest_consent(customers[places(customers["customer_id"], merges.index) >= 0])
        refusers = pd.concat(
            [
                rows.problems.loc[is_fault, "customer_id"].dropna(),
                former[~former].index.to_series(),
            ],
            ignore_index=True,
        )
        is_void = is_among(
            present_ids(customers["customer_id"], merges), present_ids(refusers, merges)
        )
        consents = customers["may_contact"] & ~is_void
        rows = replace(rows, accepted=customers.assign(may_contact=consents))
    return merge_attributes(rows, merges), merges


def find_consent(rows: Rows) -> pd.Series | None:
    """Return the latest `may_contact` under each id, present or former; None without the column."""
    customers, merges = judge_customers(rows, Findings())
    if "may_contact" not in customers.accepted:
        return None
    present = _latest_consent(customers.accepted)
    former = present.reindex(merges, fill_value=False).set_axis(merges.index)
    consent: pd.Series = pd.concat([present, former])
    return consent.rename_axis("customer_id")


def _latest_consent(customers: pd.DataFrame) -> pd.Series:
    in_order = customers.sort_values("valid_from", na_position="first")
    latest = in_order.drop_duplicates("customer_id", keep="last")
    return latest.set_index("customer_id")["may_contact"].astype(bool)
