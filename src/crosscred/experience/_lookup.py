"""An as-of join: which of a policy's or a customer's dated rows holds on a given day."""

import numpy as np
import pandas as pd

from crosscred.arrays import Ints
from crosscred.grouping import starts_run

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
    counts = np.bincount(known_key, minlength=wanted_key.max(initial=0) + 1)
    place = np.where(counts > 0, np.cumsum(counts) - counts, -1)[wanted_key]
    # On this line, each key has a stretch of its own, with its days in order.
    line = 2 * _DAY_LIMIT * known_key + since.clip(-_DAY_LIMIT)
    order = np.argsort(line, kind="stable")
    several = np.flatnonzero((counts > 1)[wanted_key])
    several = several[np.argsort(wanted_key[several])]  # a search in order keeps to the CPU's cache
    wanted_at = 2 * _DAY_LIMIT * wanted_key[several] + day[several]
    latest = np.searchsorted(line[order], wanted_at, "right") - 1
    place[several] = np.maximum(place[several], latest)
    return np.append(order, -1)[place]


def _number_keys(known: pd.DataFrame, wanted: pd.DataFrame) -> tuple[Ints, Ints]:
    """A small number for each row, equal where the keys are. One row of a run is hashed."""
    heads = [starts_run(rows) for rows in (known, wanted)]
    distinct_rows = pd.concat([known[heads[0]], wanted[heads[1]]])
    key = np.zeros(len(distinct_rows), dtype=np.int64)
    for _, values in distinct_rows.items():
        codes, distinct = pd.factorize(values)
        key = key * len(distinct) + codes
    lengths = np.diff(np.flatnonzero(np.concatenate(heads)), append=len(known) + len(wanted))
    numbers = key.repeat(lengths)
    return numbers[: len(known)], numbers[len(known) :]
