"""Claims with several rows: which rows are one claim, and what its payments add up to."""

from dataclasses import replace

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, find_repeated, starts_run
from crosscred.core import Findings, counted, factor_columns
from crosscred.sources.shapes._rows import LOCATION, Rows, number_groups

_DECIMALS = 6
"""Sums are rounded to these, so that a payment and its reversal leave exactly 0."""


def tell_claims_apart(rows: Rows, findings: Findings) -> Rows:
    """Give ids of their own to the different claims that share one.

    Systems number their claims separately, and so may products. An id that stands for one policy
    within each entry and product gains that policy's id. A claim on several products of one
    policy is a claim for each, and gains the product.
    """
    frame = rows.accepted
    if not (is_repeated := find_repeated(frame["claim_id"])).any():
        return rows
    claims = frame[is_repeated].assign(is_payment=rows.laid_out_as("payments")[is_repeated])
    claims["entry"] = rows.number_entries(claims)

    def count(name: str, *within: str) -> pd.Series:
        groups = claims[name].groupby(number_groups(claims, ["claim_id", *within]))
        return groups.transform("nunique")

    def anywhere(is_true: pd.Series, *within: str) -> pd.Series:
        return is_true.groupby(number_groups(claims, ["claim_id", *within])).transform("any")

    by_policy = (count("policy_id") > 1) & ~anywhere(count("policy_id", "entry", "product") > 1)
    # A later valuation or booking with another product corrects the claim, and is no other claim.
    is_beside = count("product", "policy_id", "valuation_date", "booking_date") > 1
    is_beside |= claims["is_payment"] | (count("entry", "policy_id") > 1)
    by_product = (count("product", "policy_id") > 1) & anywhere(is_beside, "policy_id")
    if not (is_shared := by_policy | by_product).any():
        return rows
    ids = claims["claim_id"] + ("/" + claims["policy_id"]).where(by_policy, "")
    ids += ("/" + claims["product"]).where(by_product).fillna("")
    findings.add(
        "shared_claim_ids",
        f"{counted(claims.loc[is_shared, 'claim_id'].nunique(), 'claim_id')} in more than one "
        f"source or product: they count as {ids[is_shared].nunique():,} claims.",
    )
    return replace(rows, accepted=frame.assign(claim_id=frame["claim_id"].mask(is_repeated, ids)))


def find_payments_twice(rows: Rows) -> Bools:
    """Mark the dated payments that an earlier file of their entry has too, as extracts overlap.

    Within one file, equal rows are equal payments.
    """
    frame = rows.accepted
    is_payment = rows.laid_out_as("payments") & frame["valuation_date"].notna().to_numpy()
    is_copy = np.zeros(len(frame), bool)
    payments = frame[is_payment]
    if payments["source"].nunique() > 1:
        values = payments.drop(columns=LOCATION).assign(entry=rows.number_entries(payments))
        alike = pd.Series(number_groups(values, list(values.columns)))
        turn = alike.groupby([alike, number_groups(payments, ["source"])]).cumcount()
        is_copy[is_payment] = pd.concat([alike, turn], axis=1).duplicated()
    return is_copy


def add_up_payments(rows: Rows) -> Rows:
    """Return a valuation in place of each day's payments: what the claim has cost until then."""
    frame = rows.accepted
    if not (is_payment := rows.laid_out_as("payments")).any():
        return rows
    payments = frame[is_payment].reset_index(drop=True)
    if "booking_date" in payments:
        payments["valuation_date"] = payments["valuation_date"].fillna(payments["booking_date"])
    # The day's largest payment speaks for the claim, and sums have one order whatever the file's.
    ties = ["amount", "loss_date", "product", "item_id", "peril", *factor_columns(payments)]
    payments = payments.iloc[
        np.argsort(number_groups(payments, ["claim_id", "valuation_date", *ties]))
    ]
    claim = np.cumsum(starts_run(payments[["claim_id"]]))
    claims = payments.groupby(claim)
    is_open = payments["close_date"].isna()
    day = np.cumsum(starts_run(payments[["claim_id", "valuation_date"]]))
    payments = payments.assign(
        amount=claims["amount"].cumsum().groupby(claim).ffill().round(_DECIMALS),
        report_date=claims["report_date"].transform("min"),
        close_date=payments["close_date"]
        .groupby(day)
        .transform("max")
        .mask(is_open.groupby(day).transform("any")),
        **claims[["product", "item_id", "peril", *factor_columns(payments)]].ffill(),
    )
    is_last = np.append(day[1:] != day[:-1], True)
    return rows.reshaped(pd.concat([frame[~is_payment], payments[is_last]]))
