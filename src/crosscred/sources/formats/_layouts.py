"""The columns that a source's layout calls for, and the layout that its headers suggest."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from crosscred.config import Source
from crosscred.schema import Column, Table
from crosscred.sources.formats._first_release import is_added
from crosscred.sources.formats._headers import fold
from crosscred.sources.formats._paste import to_paste

LAYOUT_DATES = {"transactions": "effective_date", "snapshots": "snapshot_date"}
"""The column that dates the rows of each layout of policies. No other layout reads it."""

_DATE = "(date|dt|day|on|at|from|dato|datum)"
_ALSO_CALLED = {
    "effective_date": (
        f"(trans(action)?|txn|endorse(ment)?|change|movement|mta)?eff(ective)?{_DATE}?|"
        f"(trans(action)?|txn|endorse(ment)?|change|movement|mta){_DATE}|validfrom"
    ),
    "snapshot_date": (
        f"(snap(shot)?|asof|asat|extract|inforce|monthend|periodend){_DATE}?|"
        f"(report(ing)?|valuation|balance|period){_DATE}|stichtag"
    ),
    "item_id": (
        "(item|vehicle|veh|car|risk|object|unit|location|building|property|pet)"
        "(id|no|nr|num|number|seq|ref|key)?|vin|reg(istration)?(no|nr|number)?|(licen[cs]e)?plate"
    ),
    "booking_date": f"(book(ing|ed)|post(ing|ed)|process(ing|ed)|entry|entered|modified){_DATE}",
    "valuation_date": f"(valuation|valued|asof|asat|pay(ment)?|paid|trans(action)?|txn){_DATE}",
    "kind": "(trans(action)?|txn|movement|event|record)?(kind|type|code)|transaction|status|action",
}
"""Patterns for folded headers. They are only ever suggested."""


def read_strictly(table: Table, source: Source, factors: Collection[str]) -> dict[str, Column]:
    """Return the columns in which a bad cell rejects its row, by name.

    They are those of the first release, those that the entry names, and its layout's date.
    """
    columns = {
        name: column
        for name, column in _defined(table, source).items()
        if not is_added(table, name)
        or name in LAYOUT_DATES.values()
        or (name in source.columns and name not in factors)
    }
    if source.layout in LAYOUT_DATES:
        columns["start_date"] = columns["start_date"].or_blank
    return columns


def read_if_fit(table: Table, source: Source, factors: Collection[str]) -> dict[str, Column]:
    """Return the other columns, by name. They are read only if all of their values fit."""
    taken = {*read_strictly(table, source, factors), *factors}
    return {name: column for name, column in _defined(table, source).items() if name not in taken}


def likely_header(name: str, headers: Sequence[str]) -> str | None:
    """Return the header that is, or looks like, a column that tells repeated rows apart."""
    for pattern in (fold(name), _ALSO_CALLED[name]):
        if found := [header for header in headers if re.fullmatch(pattern, fold(header))]:
            return found[0]
    return None


def keys_for_layout(layout: str, dated_by: str | None) -> dict[str, object]:
    """Return the keys that would read policies in a layout, given the header of its date."""
    name, header = LAYOUT_DATES[layout], dated_by or "<its header>"
    if fold(header) == fold(name):
        return {"layout": layout}
    return {"layout": layout, "columns": {name: header}}


def hint_at_layout(
    table: Table, source: Source, missing: Collection[str], unused: Sequence[str]
) -> str:
    """Return a sentence on the layout that would do without the missing columns, or else ""."""
    if table.name != "policies" or source.layout in LAYOUT_DATES:
        return ""
    header = likely_header("snapshot_date", unused)
    if not (header and {"start_date", "end_date"} & set(missing)):
        return ""
    lines = to_paste(table.name, source, **keys_for_layout("snapshots", header))
    return f" If the rows are snapshots of the policies in force, {lines}"


def _defined(table: Table, source: Source) -> dict[str, Column]:
    """The table's columns, less the dates of other layouts. The layout's own may not be blank."""
    columns = {column.name: column for column in (*table.columns, *table.if_supplied)}
    if table.name != "policies":
        return columns
    for layout, name in LAYOUT_DATES.items():
        column = columns.pop(name)
        if layout == source.layout:
            columns[name] = replace(column, may_be_blank=False)
    return columns
