"""Rows that go with those that the settings leave out."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from crosscred.columnar import Bools
from crosscred.sources.formats._extract import EXCLUDED, LEFT_OUT
from crosscred.sources.shapes._rows import LOCATION, Rows, number_groups

LATEST_EXCLUDED = (
    "The source's exclude leaves out a later row of this term or claim. It does not count toward "
    "max_rejected."
)
POLICY_LEFT_OUT = (
    "The settings leave the claim's policy out. It does not count toward max_rejected."
)
ON_PURPOSE = (*LEFT_OUT, LATEST_EXCLUDED, POLICY_LEFT_OUT)
"""The reasons of all rows that are listed because the settings say so."""


def is_rejected_for(rows: Rows, reasons: Collection[str]) -> Bools:
    """(rejected,) Whether a row has one of these reasons."""
    places = rows.problems.loc[rows.problems["reason"].isin(reasons), LOCATION]
    listed = pd.MultiIndex.from_frame(rows.rejected[LOCATION].astype({"source": "str"}))
    return np.asarray(listed.isin(pd.MultiIndex.from_frame(places)))


def ends_excluded(rows: Rows, key: Sequence[str], dates: Sequence[str]) -> Bools:
    """(accepted,) Whether an excluded row of the same key is later than all accepted ones.

    A claim that was open and is now declined is declined, and does not live on as it was before.
    """
    excluded = rows.rejected[is_rejected_for(rows, [EXCLUDED])]
    if excluded.empty:
        return np.zeros(len(rows.accepted), bool)
    both = pd.concat([frame.filter([*key, *dates]) for frame in (rows.accepted, excluded)])
    if "product" in key:  # only the accepted rows have one spelling
        both["product"] = both["product"].str.casefold()
    is_excluded = np.arange(len(both)) >= len(rows.accepted)
    moment = pd.Series(2 * number_groups(both, dates) + ~is_excluded)
    latest = moment.groupby(number_groups(both, key)).transform("max")
    return np.asarray(latest % 2 == 0)[~is_excluded]
