"""The grain of the credibility models: one cell for each customer, product and period."""

import pandas as pd

from crosscred.arrays import Floats

_CELL = ["customer_id", "product", "period_end"]
_SUMS = ["exposure", "reported_exposure", "claim_count", "claim_amount"]


def to_cells(observations: pd.DataFrame, expected: Floats) -> pd.DataFrame:
    """Add observations up. `premium` stays annual: a mean, weighted by exposure."""
    exposure, premium = observations["exposure"], observations["premium"]
    rows = observations[[*_CELL, *_SUMS]].assign(
        expected_claims=expected, earned=premium * exposure, priced=exposure.where(premium.notna())
    )
    cells = rows.groupby(_CELL, as_index=False).sum(min_count=1)
    return cells.assign(premium=cells.pop("earned") / cells.pop("priced"))
