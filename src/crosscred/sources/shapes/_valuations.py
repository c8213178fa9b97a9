"""Reducing a claim's valuations and recoveries to one row."""

import pandas as pd

from crosscred.columnar import find_repeated
from crosscred.core import Findings, counted, factor_columns, to_days
from crosscred.sources.formats._paste import to_paste
from crosscred.sources.shapes._bookings import find_superseded
from crosscred.sources.shapes._rows import Rows

_MANY_CLAIMS = 20
_MANY_CORRECTED = 0.1
"""Corrections to so many claims, and to this share of all, may well be payments."""


def keep_latest_bookings(rows: Rows, findings: Findings) -> Rows:
    """Return the rows without the valuations that a later booking has corrected."""
    frame = rows.accepted
    if "booking_date" not in frame:
        return rows
    is_valuation = ~rows.laid_out_as("payments") & ~(frame["amount"] < 0).to_numpy()
    is_superseded = find_superseded(frame, ["claim_id", "valuation_date"], is_valuation)
    if not is_superseded.any():
        return rows
    message = (
        f"{counted(is_superseded.sum(), 'row')} of claims with a later version of the same "
        "valuation: the one with the latest booking_date holds."
    )
    is_unasked = is_superseded & ~rows.laid_out_as("valuations")
    corrected = frame.loc[is_unasked, "claim_id"].nunique()
    if is_severe := corrected >= max(_MANY_CLAIMS, _MANY_CORRECTED * frame["claim_id"].nunique()):
        source = frame.loc[is_unasked, "source"].iloc[0]
        entry = next(item.entry for item in rows.readings if item.source == source)
        message += (
            ' That is a lot of corrections. If they are that, set layout = "valuations". If the '
            f"rows of {source} are payments, {to_paste('claims', entry, layout='payments')}"
        )
    findings.add("superseded_rows", message, is_severe=is_severe)
    return rows.reshaped(frame[~is_superseded])


def net_claims(claims: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """One row a claim: its latest valuation, less the recoveries listed beside it.

    Where that row leaves the peril or a user's column blank, the latest known value stands in.
    """
    settled, recoveries = claims, 0
    if (is_repeated := find_repeated(claims["claim_id"])).any():
        netted, recoveries = _net(claims[is_repeated])
        settled = pd.concat([claims[~is_repeated], netted], ignore_index=True)
    if recoveries:
        findings.add(
            "recoveries",
            f"{counted(recoveries, 'negative amount')} under the id of another claim row: each is "
            "taken as a recovery and subtracted from that claim.",
        )
    if without_cost := int((settled["amount"] <= 0).sum()):
        findings.add(
            "nil_claims",
            f"{counted(without_cost, 'claim')} with an amount of zero or less: each counts as a "
            "claim, at that amount. Leave them out of the extract if they should not.",
        )
    return settled


def list_valuations(claims: pd.DataFrame) -> pd.DataFrame:
    """Each claim's amount on each day on which it was valued, less that day's recoveries."""
    valued = claims[claims["valuation_date"].notna()].sort_values("amount")
    days = valued.groupby(["claim_id", "valuation_date"], as_index=False)
    amounts = days["amount"].sum(skipna=False)
    return pd.DataFrame(amounts).assign(customer_id=days["customer_id"].min()["customer_id"])


def _net(claims: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """One row for each claim that has several, and how many recoveries went into them."""
    rows = claims.assign(valued=to_days(claims["valuation_date"]))
    latest = claims[rows["valued"] == rows.groupby("claim_id")["valued"].transform("max")]
    # The claim's own row comes first, and the sum has one order whatever the file's was.
    latest = latest.sort_values(["amount", "loss_date"], ascending=False, na_position="first")
    netted = latest.drop_duplicates("claim_id").set_index("claim_id")
    netted["amount"] = latest.groupby("claim_id")["amount"].sum(skipna=False)
    described = ["peril", *factor_columns(claims)]
    history = rows.sort_values(["valued", "amount", *described], na_position="first")
    netted[described] = netted[described].fillna(history.groupby("claim_id")[described].last())
    return netted.reset_index(), len(latest) - len(netted)
