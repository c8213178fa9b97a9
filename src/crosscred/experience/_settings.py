"""The setting that says how many twelve-month periods count."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from crosscred.columnar import Ints
from crosscred.core import Month, setting, to_day

PERIL = "peril"

CostOnly = Mapping[str, Mapping[str, tuple[str, ...]]]
"""By product and column of `claims`, the values that mark a claim as one that only costs."""


@dataclass(frozen=True)
class History:
    """How many periods back the models look."""

    years: int = setting(
        10, "How many twelve-month periods count.", key="history_years", ge=1, le=50
    )

    def bounds(self, month: Month) -> Ints:
        """(years + 1,) the last day before the first period, then each period's last day."""
        ends = [month.shifted(-12 * back).last_day for back in range(self.years, -1, -1)]
        return np.array([*map(to_day, ends)])
