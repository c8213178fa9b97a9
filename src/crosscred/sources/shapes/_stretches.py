"""Stretches: the parts of a term in which nothing changes. Each is a row of `policies`."""

import numpy as np
import pandas as pd

from crosscred.columnar import Ints, starts_run
from crosscred.core import FOR_EVER, factor_columns, to_dates, to_days
from crosscred.sources.shapes._rows import Rows, number_groups

COVER = ["policy_id", "product", "item_id"]
"""What a row of `policies` covers. The rows of one cover do not overlap."""

_TERM = ["term_start", "term_end", "is_stretch"]


def with_days(rows: pd.DataFrame, first: Ints, last: Ints) -> pd.DataFrame:
    """Return the rows as stretches of their terms, from the `first` to the `last` day."""
    return rows.assign(
        term_start=rows["start_date"],
        term_end=rows["end_date"],
        is_stretch=True,
        start_date=to_dates(first),
        end_date=np.where(last < FOR_EVER, to_dates(last), np.datetime64("NaT")),
    )


def join_stretches(rows: Rows) -> Rows:
    """Return the rows with one for each run of a term's stretches that have the same values."""
    frame = rows.accepted
    if "is_stretch" not in frame:
        return rows
    order = np.lexsort([to_days(frame["start_date"]), number_groups(frame, COVER)])
    frame = frame.iloc[order]
    values = [*COVER, "customer_id", "premium", "expected_frequency", *factor_columns(frame)]
    first, last = to_days(frame["start_date"]), to_days(frame["end_date"], blank=FOR_EVER)
    is_head = starts_run(frame[[*values, "term_start", "term_end"]])
    is_head |= frame["is_stretch"].isna().to_numpy() | (first != np.roll(last, 1) + 1)
    ends = frame["end_date"].array[np.roll(is_head, -1)]
    return rows.reshaped(frame[is_head].assign(end_date=ends).drop(columns=_TERM))
