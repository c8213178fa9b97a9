"""Numbering the distinct values, and combinations of values, in millions of rows."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from crosscred.arrays import Bools, Floats, Ints

_DENSE = 8
"""Numbers that span at most so many times their count are marked in an array, and not hashed."""


def starts_run(rows: pd.DataFrame) -> Bools:
    """Whether each row differs from the one before it. The first does; blanks equal each other."""
    differs: Bools = np.arange(len(rows)) == 0
    for _, values in rows.items():
        this, previous = values.array[1:], values.array[:-1]
        is_other = np.asarray(this != previous)
        if values.hasnans:
            is_other = is_other & ~(this.isna() & previous.isna())
        differs[1:] |= is_other
    return differs


def rank(values: pd.Series) -> tuple[Ints, pd.Index]:
    """Each row's place among the distinct values, −1 for a blank, and those values, sorted.

    Equal texts mostly stand together, so only the first of each run is looked up.
    """
    if values.dtype != "str" or values.empty:
        return pd.factorize(values, sort=True)
    is_first = starts_run(values.to_frame())
    heads = pd.Index(values.array[is_first])
    place = np.arange(len(heads))
    if heads.hasnans or not np.all(heads[1:] > heads[:-1]):
        place, heads = heads.factorize(sort=True)
    return place.repeat(np.diff(np.flatnonzero(is_first), append=len(values))), heads


def places(texts: pd.Series, among: pd.Index) -> Ints:
    """The place of each text, none of them blank, among distinct ones; −1 if it is not there."""
    is_first = starts_run(texts.to_frame())
    codes = pd.factorize(pd.concat([pd.Series(among), texts[is_first]]))[0][len(among) :]
    return np.asarray(np.where(codes < len(among), codes, -1)[np.cumsum(is_first) - 1])


def distinct(keys: Iterable[pd.Series | Floats], within: Ints) -> tuple[Ints, Ints]:
    """The last row of each combination of `within` and the keys, sorted, and each row's one."""
    place = within
    for key in keys:
        if place.max(initial=0) > len(place):  # renumbering keeps the next product from overflowing
            place = _renumbered(place)
        codes, values = rank(pd.Series(key, copy=False))
        codes += 1
        codes += place * (len(values) + 1)
        place = codes
    place = _renumbered(place)
    example = np.zeros(place.max(initial=-1) + 1, dtype=np.int64)
    example[place] = np.arange(len(place))
    return example, place


def _renumbered(place: Ints) -> Ints:
    """The same order and the same ties, in the numbers from 0 up."""
    span = place.max(initial=0) + 1
    if span > _DENSE * len(place):
        return pd.factorize(place, sort=True)[0]
    is_used = np.zeros(span, dtype=bool)
    is_used[place] = True
    return np.cumsum(is_used, dtype=np.uint32)[place] - np.int64(1)
