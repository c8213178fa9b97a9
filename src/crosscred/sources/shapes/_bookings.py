"""Rows that correct earlier rows: of each record, the version that was booked last holds."""

from collections.abc import Sequence

import pandas as pd

from crosscred.columnar import Bools
from crosscred.core import to_days
from crosscred.sources.shapes._rows import number_groups


def find_superseded(frame: pd.DataFrame, key: Sequence[str], among: Bools) -> Bools:
    """Mark each row of `among` whose key has another that was booked later. A blank is earliest."""
    is_superseded = among & False
    if "booking_date" in frame and among.any():
        versions = frame[among]
        booked = pd.Series(to_days(versions["booking_date"]))
        latest = booked.groupby(number_groups(versions, key)).transform("max")
        is_superseded[among] = booked < latest
    return is_superseded
