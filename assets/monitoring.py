"""Checks on the data, the fit and the drift, and every finding of the month in one table."""

from dataclasses import asdict

import pandas as pd

from crosscred.assets._stage import monthly_asset
from crosscred.findings import Lineage


@monthly_asset(group="monitoring", blocking=False, after_all=True)
def findings(lineage: Lineage) -> pd.DataFrame:
    """Every alert and assumption of the month, with the asset that raised it."""
    return pd.DataFrame([{"asset": asset, **asdict(finding)} for asset, finding in lineage])
