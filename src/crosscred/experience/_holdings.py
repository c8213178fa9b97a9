"""Who holds what on the month's last day, and so who is a prospect for what."""

import pandas as pd

from crosscred.findings import Findings
from crosscred.month import Month

_PAIR = ["customer_id", "product"]


def find_holdings(
    policies: pd.DataFrame, yearly: pd.DataFrame, month: Month, findings: Findings
) -> pd.DataFrame:
    """The customers and products in force on the last day, or in the last known year."""
    if yearly.empty:
        today = pd.Timestamp(month.last_day)
        held = policies.loc[(policies["start_date"] <= today) & ~(policies["end_date"] < today)]
    else:
        covered = yearly[yearly["exposure"] > 0]
        last_year = covered["year"].max()
        held = covered[covered["year"] == last_year]
        if last_year < month.shifted(1).year - 1:
            findings.warn(
                "late_experience",
                f"The experience table ends with {last_year}, so holdings are those of that year. "
                f"Add {last_year + 1} when it is ready.",
            )
    return held[_PAIR].drop_duplicates()


def mark_holdings(profiles: pd.DataFrame, holdings: pd.DataFrame) -> pd.DataFrame:
    """The profiles of active customers with `is_held`, which is false for a prospect."""
    active = profiles.merge(holdings[["customer_id"]].drop_duplicates(), on="customer_id")
    marked = active.merge(holdings.assign(is_held=True), on=_PAIR, how="left")
    return marked.assign(is_held=marked["is_held"].notna())
