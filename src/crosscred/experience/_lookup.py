"""An as-of join: which of a policy's or a customer's dated rows holds on a given day."""

import numpy as np
import pandas as pd

from crosscred.arrays import Ints

_DAY_LIMIT = 2**22
"""More days than lie between 1970 and any date."""


def rows_on(known: pd.DataFrame, since: Ints, wanted: pd.DataFrame, day: Ints) -> Ints:
    """For each wanted row, the place of the known row with the same key that holds on its day.

    That is the latest one to have begun, else the first one; −1 if no known row has the key.

    Args:
        known: (rows, key columns)
        since: (rows,) the day from which each holds.
        wanted: (wanted, key columns)
        day: (wanted,)
    """
    key = np.zeros(len(known) + len(wanted), dtype=np.int64)
    for column in known:
        codes, distinct = pd.factorize(pd.concat([known[column], wanted[column]]))
        key = key * len(distinct) + codes
    # On this line, each key has a stretch of its own, with its days in order.
    known_at, wanted_at = np.split(2 * _DAY_LIMIT * key, [len(known)])
    known_at += since.clip(-_DAY_LIMIT)
    order = np.argsort(known_at, kind="stable")
    line = np.append(known_at[order], np.iinfo(np.int64).max)
    first = np.searchsorted(line, wanted_at - _DAY_LIMIT)
    latest = np.searchsorted(line, wanted_at + day, "right") - 1
    is_found = line[first] < wanted_at + _DAY_LIMIT
    return np.where(is_found, np.append(order, -1)[np.maximum(first, latest)], -1)
