"""Rules across the rows of `claims`."""

from dataclasses import replace
from datetime import date

import pandas as pd

from crosscred.columnar import find_repeated
from crosscred.core import Findings
from crosscred.sources.rules._repeats import COPY, SHARED_CLAIM_ID, conflict, find_duplicates
from crosscred.sources.shapes._left_out import LATEST_EXCLUDED, ends_excluded
from crosscred.sources.shapes._payments import (
    add_up_payments,
    find_payments_twice,
    tell_claims_apart,
)
from crosscred.sources.shapes._rows import Rows
from crosscred.sources.shapes._spellings import unify_case
from crosscred.sources.shapes._valuations import keep_latest_bookings


def judge_claims(rows: Rows, last_day: date, findings: Findings) -> Rows:
    """Return the valuations that the rows stand for.

    A claim is reported after its loss, belongs to one policy, and is listed once a valuation.
    """
    claims = rows.accepted
    closed = claims["close_date"].where(claims["close_date"] <= pd.Timestamp(last_day))
    claims = claims.assign(close_date=closed, peril=unify_case(claims["peril"], {}))
    reported, valued, lost = claims["report_date"], claims["valuation_date"], claims["loss_date"]
    rows = replace(rows, accepted=claims).reject(
        (reported < lost, "report_date", "The claim is reported before its loss."),
        (valued < lost, "valuation_date", "The claim is valued before its loss."),
    )
    is_withdrawn = ends_excluded(
        rows, ["claim_id", "policy_id"], ["valuation_date", "booking_date"]
    )
    rows = rows.reject((is_withdrawn & ~rows.laid_out_as("payments"), None, LATEST_EXCLUDED))
    rows = keep_latest_bookings(tell_claims_apart(rows, findings), findings)
    rows = rows.reject((_is_on_several_policies(rows.accepted), "claim_id", SHARED_CLAIM_ID))
    rows = add_up_payments(rows.reject((find_payments_twice(rows), None, COPY)))
    claims = rows.accepted
    # A recovery stands beside the claim that it reduces, so its amount is part of its key.
    recovery = claims["amount"].clip(upper=0).fillna(0)
    is_copy, is_conflict = find_duplicates(rows, find_repeated(claims["claim_id"]), recovery)
    return rows.reject((is_copy, None, COPY), (is_conflict, None, conflict(rows)))


def _is_on_several_policies(claims: pd.DataFrame) -> pd.Series:
    repeated = claims[find_repeated(claims["claim_id"])]
    policies = repeated.groupby("claim_id")["policy_id"].transform("nunique")
    return (policies > 1).reindex(claims.index, fill_value=False)
