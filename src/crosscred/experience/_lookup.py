"""An as-of join: which of a policy's or a customer's dated rows holds on a given day."""

import numpy as np
import pandas as pd

from crosscred.arrays import Ints
from crosscred.runs import starts_run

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
    known_key, wanted_key = _number_keys(known, wanted)
    # On this line, each key has a stretch of its own, with its days in order.
    known_at = 2 * _DAY_LIMIT * known_key + since.clip(-_DAY_LIMIT)
    order = np.argsort(known_at, kind="stable")
    line = np.append(known_at[order], np.iinfo(np.int64).max)
    search = np.argsort(wanted_key, kind="stable")  # searching in order keeps to the CPU's cache
    wanted_at = 2 * _DAY_LIMIT * wanted_key[search]
    first = np.searchsorted(line, wanted_at - _DAY_LIMIT)
    latest = np.searchsorted(line, wanted_at + day[search], "right") - 1
    is_found = line[first] < wanted_at + _DAY_LIMIT
    place = np.empty_like(search)
    place[search] = np.where(is_found, np.append(order, -1)[np.maximum(first, latest)], -1)
    return place


def _number_keys(known: pd.DataFrame, wanted: pd.DataFrame) -> tuple[Ints, Ints]:
    """A number for each row, equal where the keys are. Of a run of equal rows, one is hashed."""
    heads = [starts_run(rows) for rows in (known, wanted)]
    distinct_rows = pd.concat([known[heads[0]], wanted[heads[1]]])
    key = np.zeros(len(distinct_rows), dtype=np.int64)
    for _, values in distinct_rows.items():
        codes, distinct = pd.factorize(values)
        key = key * len(distinct) + codes
    numbers = key[np.cumsum(np.concatenate(heads)) - 1]
    return numbers[: len(known)], numbers[len(known) :]
