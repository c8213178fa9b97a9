"""Twelve-month periods, in whole days since 1970."""

from dataclasses import dataclass

import numpy as np

from crosscred.arrays import Ints
from crosscred.days import to_day
from crosscred.month import Month


@dataclass(frozen=True)
class History:
    """How many periods back the models look."""

    years: int = 10

    def bounds(self, month: Month) -> Ints:
        """(years + 1,) the last day before the first period, then each period's last day."""
        ends = [month.shifted(-12 * back).last_day for back in range(self.years, -1, -1)]
        return np.array([*map(to_day, ends)])
