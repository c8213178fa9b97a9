"""Turning written and monthly premiums into annual ones."""

from dataclasses import replace

import pandas as pd

from crosscred.core import DAYS_A_YEAR, Findings, counted
from crosscred.sources.shapes._rows import Rows


def annualise(rows: Rows, findings: Findings) -> Rows:
    """Return terms or yearly rows with annual premiums, by each source's `premium_basis`."""
    frame = rows.accepted
    is_monthly = rows.read_with(lambda reading: reading.entry.premium_basis == "monthly")
    is_written = rows.read_with(lambda reading: reading.entry.premium_basis == "written")
    if not (is_monthly | is_written).any():
        return rows
    years = frame["exposure"] if "exposure" in frame else _term_in_years(frame)
    if unknown := int((is_written & years.isna() & frame["premium"].notna()).sum()):
        findings.add(
            "written_without_term",
            f"{counted(unknown, 'row')} with a written premium and no end_date or no start_date: "
            "each premium is taken to be for one year.",
        )
    paid_for = years.fillna(1).where(is_written, 1).mask(is_monthly, 1 / 12)
    premium = frame["premium"] / paid_for.where(paid_for > 0)
    return replace(rows, accepted=frame.assign(premium=premium))


def _term_in_years(terms: pd.DataFrame) -> pd.Series:
    """Whole years count as that, so a leap day does not change the premium of an annual term."""
    start = terms["start_date"]
    if "effective_date" in terms:
        start = start.fillna(terms["effective_date"])
    days = (terms["end_date"] - start).dt.days + 1
    years: pd.Series = days / DAYS_A_YEAR
    return years.mask((days - years.round() * DAYS_A_YEAR).abs() < 1, years.round())
