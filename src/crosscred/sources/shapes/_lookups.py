"""Joining outside data, the columns of lookups and areas, to the rows that have their key."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from crosscred.columnar import Ints, Runs, encode, is_among
from crosscred.config import Ingestion
from crosscred.core import (
    POSTCODE,
    Findings,
    counted,
    factor_column,
    factor_columns,
    factor_name,
    listed,
)
from crosscred.sources.cells._texts import as_if_numbers
from crosscred.sources.formats._origins import LOOKUPS
from crosscred.sources.shapes._rows import Rows

_JOINED = ("policies", "experience", "customers", "renewals")
_BUILT_IN_KEYS = ("customer_id", "policy_id", "product")
_GOOD_MATCH_RATE = 0.95
_RATES = ["lookup", "table_name", "key_column", "column_name"]
_RATES += ["rows_in", "rows_matched", "rows_filled"]


@dataclass(frozen=True)
class _Match:
    """How a table's rows find their keys in an outside table.

    Attributes:
        keys: The table's distinct keys, with a blank if it has any.
        codes: (rows,) each row's place among them.
        place: (keys,) each key's row in the outside table, or −1.
        counts: (keys,) how many rows have it, among those that are meant to have a key.
    """

    keys: pd.Series
    codes: Ints
    place: Ints
    counts: Ints

    def spread(self, outside: pd.Series) -> pd.Series:
        """An outside column's value for each of the table's rows."""
        return pd.Series(outside.array.take(self.place[self.codes], allow_fill=True))


def wanted_factors(settings: Ingestion, table: str, *, has_areas: bool) -> tuple[str, ...]:
    """The user's columns to read from a table: those that the settings name, and the keys."""
    if table == "claims":  # nothing is joined to them
        return tuple(dict.fromkeys(name for name, _, among in settings.factors if table in among))
    if table not in (*_JOINED, "areas", LOOKUPS):
        return ()
    is_for_all = table in ("areas", LOOKUPS, "renewals")
    names = [
        factor.name
        for factor in settings.factors
        if table in factor.tables or (is_for_all and factor.tables != ("claims",))
    ]
    if table == "areas":
        return tuple(dict.fromkeys(name for name in names if name != POSTCODE))
    names += [lookup.key for lookup in settings.sources.lookups if lookup.key not in _BUILT_IN_KEYS]
    names += [POSTCODE] if has_areas else []
    return tuple(dict.fromkeys(names))


def join_lookups(
    tables: Mapping[str, Rows],
    lookups: Sequence[Rows],
    settings: Ingestion,
    findings: Findings,
) -> tuple[dict[str, Rows], pd.DataFrame]:
    """The tables with the outside columns that the settings name, and the match rates.

    An outside value only fills a blank. Areas come last, so a lookup may supply the postcode.
    """
    frames = {name: tables[name].accepted.reset_index(drop=True) for name in _JOINED}
    kept = {factor_column(factor.name) for factor in settings.factors}
    rates = [*_customer_rates(frames, kept)]
    for outside in [*lookups, tables["areas"]]:
        key, columns = outside.table.key[0].name, factor_columns(outside.accepted)
        if outside.table.name == "areas" and settings.has_territories and len(outside.accepted):
            columns.append("latitude")
        for table, frame in frames.items():
            is_built_in = key in (*_BUILT_IN_KEYS, POSTCODE) and factor_column(key) not in frame
            key_column = key if is_built_in else factor_column(key)
            if not columns or key_column not in frame:
                continue
            match = _match(frame, key_column, outside.accepted[key])
            frames[table] = _fill(frame, match, outside.accepted, columns)
            if key == POSTCODE:  # so that an area's experience stands under one spelling
                frames[table][key_column] = match.spread(outside.accepted[key]).fillna(
                    frame[key_column]
                )
            if match.counts.any():
                rates += _rates(match, outside, table, columns)
                _report(match, outside, table, findings)
    joined = {
        name: replace(tables[name], accepted=frame.drop(columns=[*{*factor_columns(frame)} - kept]))
        for name, frame in frames.items()
    }
    return {**tables, **joined}, pd.DataFrame(rates, columns=_RATES)


def _match(frame: pd.DataFrame, column: str, known: pd.Series) -> _Match:
    """Match keys exactly, or else, unless they are ids, ignoring case, spaces and number format."""
    codes, keys = encode(frame[column])
    place = pd.Index(known).get_indexer(pd.Index(keys))
    if not column.endswith("_id") and (place < 0).any():
        loose = _loosely(known.reset_index(drop=True)).drop_duplicates(keep=False)
        second = np.append(loose.index, -1)[pd.Index(loose).get_indexer(pd.Index(_loosely(keys)))]
        place = np.where(place < 0, second, place)
    # A house has no vehicle model, so products that never have the key do not count as misses.
    is_meant = frame[column].notna().groupby(frame.get("product", np.zeros(len(frame))))
    counts = np.bincount(codes[is_meant.transform("any").to_numpy(bool)], minlength=len(keys))
    return _Match(keys, codes, place, counts)


def _loosely(keys: pd.Series) -> pd.Series:
    plain = keys.str.casefold().str.replace(" ", "").str.replace(",", ".")
    return plain.str.replace(r"^(\d+)\.0+$", r"\1", regex=True)


def _fill(
    frame: pd.DataFrame, match: _Match, outside: pd.DataFrame, columns: Sequence[str]
) -> pd.DataFrame:
    found = {name: match.spread(outside[name]) for name in factor_columns(columns)}
    return frame.assign(
        **{
            name: frame[name].fillna(values) if name in frame else values
            for name, values in found.items()
        }
    )


def _rates(
    match: _Match, outside: Rows, table: str, columns: Sequence[str]
) -> Iterator[tuple[object, ...]]:
    for column in columns:
        is_filled = np.append(outside.accepted[column].notna(), False)[match.place]
        yield (
            _label(outside),
            table,
            outside.table.key[0].name,
            factor_name(column),
            match.counts.sum(),
            match.counts[match.place >= 0].sum(),
            match.counts[is_filled].sum(),
        )


def _customer_rates(
    frames: Mapping[str, pd.DataFrame], named: set[str]
) -> Iterator[tuple[object, ...]]:
    """The match rates of the customers' columns, which a later stage joins period by period."""
    customers = frames["customers"]
    columns = sorted(named.intersection(customers)) if len(customers) else []
    for table in ("policies", "experience"):
        if not columns or frames[table].empty:
            continue
        ids, known = Runs.of(frames[table]["customer_id"]), customers["customer_id"]
        matched = ids.count(ids.places(known) >= 0)
        for column in columns:
            filled, has_value = matched, customers[column].notna()
            if not has_value.all():
                filled = ids.count(ids.places(known[has_value]) >= 0)
            name = factor_name(column)
            yield "customers", table, "customer_id", name, len(frames[table]), matched, filled


def _report(match: _Match, outside: Rows, table: str, findings: Findings) -> None:
    key, is_missed = outside.table.key[0].name, match.place < 0
    missed, total = match.counts[is_missed].sum(), match.counts.sum()
    if not missed:
        return
    message = (
        f"{_label(outside)} has no match by {key} for {missed:,} of {counted(total, 'row')} of "
        f"{table} ({missed / total:.1%}), so its columns are blank there."
    )
    unknown = as_if_numbers(match.keys[is_missed].dropna())
    if has_lost_zeros := is_among(unknown, as_if_numbers(outside.accepted[key])).any():
        message += (
            " Some would match if leading zeros were ignored: one file has stored the key as a "
            "number. Export it as text."
        )
    is_poor = has_lost_zeros or 1 - missed / total < _GOOD_MATCH_RATE
    findings.add("unmatched_rows", message, is_severe=bool(is_poor))


def _label(outside: Rows) -> str:
    if outside.table.name == "areas":
        return "areas"
    return listed(sorted(outside.accepted["source"].unique()), 2) or "an empty lookup"
