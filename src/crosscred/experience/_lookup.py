"""An as-of join: which of a policy's or a customer's dated rows holds on a given day."""

import numpy as np
import pandas as pd

from crosscred.columnar import Ints, encode, places
from crosscred.core import FOR_EVER, dated_keys, to_days


def rows_on(known: pd.DataFrame, since: Ints, wanted: pd.DataFrame, day: Ints | int) -> Ints:
    """For each wanted row, the place of the known row with the same key that holds on its day.

    That is the latest one to have begun, else the first one; −1 if no known row has the key.

    Args:
        known: (rows, key columns)
        since: (rows,) the day from which each holds.
        wanted: (wanted, key columns)
        day: (wanted,), or one for all.
    """
    known_key, wanted_key = _number_keys(known, wanted)
    counts = np.bincount(known_key, minlength=wanted_key.max(initial=0) + 1)
    place = np.where(counts > 0, np.cumsum(counts) - counts, -1)[wanted_key]
    line = dated_keys(known_key, since)
    order = np.argsort(line, kind="stable")
    several = np.flatnonzero((counts > 1)[wanted_key])
    several = several[np.argsort(wanted_key[several])]  # a search in order keeps to the CPU's cache
    wanted_at = dated_keys(wanted_key, day)[several]
    latest = np.searchsorted(line[order], wanted_at, "right") - 1
    place[several] = np.maximum(place[several], latest)
    return np.append(order, -1)[place]


def terms_of(claims: pd.DataFrame, policies: pd.DataFrame) -> Ints:
    """The place in `policies` of the term that covers each claim."""
    key = ["policy_id", "product"]
    if "item_id" in claims and claims["item_id"].notna().any():
        key.append("item_id")
    starts, wanted = to_days(policies["start_date"]), to_days(claims["start_date"])
    return rows_on(policies[key], starts, claims[key], wanted)


def next_day(known: pd.DataFrame, days: Ints, wanted: pd.DataFrame, since: Ints) -> Ints:
    """For each wanted row, the first of its key's known days from `since` on, or `FOR_EVER`."""
    known_key, wanted_key = _number_keys(known, wanted)
    line = np.append(np.sort(dated_keys(known_key, days)), np.iinfo(np.int64).max // 2)
    found = line[np.searchsorted(line, dated_keys(wanted_key, since))]
    return np.asarray(found - dated_keys(wanted_key, 0)).clip(max=FOR_EVER)


def _number_keys(known: pd.DataFrame, wanted: pd.DataFrame) -> tuple[Ints, Ints]:
    """A small number for each row, equal where the keys are."""
    known_key, wanted_key = np.zeros(len(known), np.int64), np.zeros(len(wanted), np.int64)
    for name in known:
        codes, values = encode(known[name])
        known_key = known_key * (len(values) + 1) + codes + 1
        wanted_key = wanted_key * (len(values) + 1) + places(wanted[name], values) + 1
    return known_key, wanted_key
