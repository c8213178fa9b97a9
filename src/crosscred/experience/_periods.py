"""Twelve-month periods, in whole days since 1970."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crosscred.arrays import Days, Ints
from crosscred.month import Month

DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class History:
    """How many periods back the models look."""

    years: int = 10

    def bounds(self, month: Month) -> Ints:
        """(years + 1,) the last day before the first period, then each period's last day."""
        ends = [month.shifted(-12 * back).last_day for back in range(self.years, -1, -1)]
        return np.array(ends, dtype="datetime64[D]").astype(np.int64)


def to_days(dates: pd.Series) -> Ints:
    """Dates as whole days since 1970. A blank comes before every date."""
    return dates.to_numpy("datetime64[D]").astype(np.int64)


def to_dates(days: Ints) -> Days:
    """The inverse of `to_days`."""
    return days.astype("datetime64[D]").astype("datetime64[ms]")


def year_ends(years: pd.Series) -> Days:
    """31 December of each year."""
    next_year = (years.to_numpy(np.int64) - 1969).astype("datetime64[Y]")
    return to_dates(next_year.astype("datetime64[D]").astype(np.int64) - 1)
