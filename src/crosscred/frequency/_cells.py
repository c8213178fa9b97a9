"""The grain of the credibility models: one cell for each customer, product and period."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from crosscred.columnar import CELL, Floats, distinct, rank, sum_by
from crosscred.core import DERIVED_FACTORS, factor_column
from crosscred.frequency._calendar import period_effects
from crosscred.regression import Regression


def to_cells(
    observations: pd.DataFrame, expected: Floats, calendars: Mapping[str, Regression] | None = None
) -> pd.DataFrame:
    """Sum the observations by cell. `premium` stays annual: a mean, weighted by exposure.

    Of the factors, tenure and claim-free years stay, because a buyer's are known: they are 0.
    """
    customer, _ = rank(observations["customer_id"])
    example, cell = distinct([observations["product"], observations["period_end"]], customer)

    def column(name: str) -> Floats:
        return observations[name].to_numpy(float)

    def total(values: Floats) -> Floats:
        """The sum for each cell, which is blank only if all of its rows are."""
        if not (is_blank := np.isnan(values)).any():
            return sum_by(cell, values)
        sums = sum_by(cell, np.where(is_blank, 0, values))
        is_known = np.zeros(len(sums), dtype=bool)
        is_known[cell[~is_blank]] = True
        sums[~is_known] = np.nan
        return sums

    exposure, premium = column("exposure"), column("premium")
    values = {
        "exposure": total(exposure),
        "reported_exposure": total(column("reported_exposure")),
        "claim_count": total(column("claim_count")).astype(np.int64),
        "claim_amount": total(column("claim_amount")),
        "expected_claims": total(expected),
        "premium": total(premium * exposure) / total(exposure * ~np.isnan(premium)),
    }
    kept = observations.filter([*CELL, *map(factor_column, DERIVED_FACTORS)])
    keys = {name: kept[name].array.take(example) for name in kept}
    cells = pd.DataFrame(keys | values, copy=False)
    return cells.assign(period_effect=period_effects(cells, calendars or {}))
