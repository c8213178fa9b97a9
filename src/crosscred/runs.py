"""Runs of equal rows. In a sorted table they are the groups, and quicker found than by hashing."""

import numpy as np
import pandas as pd

from crosscred.arrays import Bools


def starts_run(rows: pd.DataFrame) -> Bools:
    """Whether each row differs from the one before it. The first does; blanks equal each other."""
    differs = np.arange(len(rows)) == 0
    for _, values in rows.items():
        this, previous = values.array[1:], values.array[:-1]
        is_other = np.asarray(this != previous)
        if values.hasnans:
            is_other = is_other & ~(this.isna() & previous.isna())
        differs[1:] |= is_other
    return differs
