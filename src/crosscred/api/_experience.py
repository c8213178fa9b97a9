"""A caller's DataFrame, checked and put in the form of the stored `experience` table."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from crosscred.core import (
    DERIVED_FACTORS,
    DataError,
    Findings,
    counted,
    factor_column,
    listed,
    suggest,
)
from crosscred.schema import INPUTS, Column
from crosscred.sources import find_invalid_cells, unify_case

_EXACT_IN_DOUBLE = 2.0**53
_TABLE = INPUTS["experience"]
_KEY = [column.name for column in _TABLE.key]
_USED = (*_KEY, "exposure", "claim_count", "expected_claims")


def to_yearly(experience: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The covered rows, sorted by their key and labelled by their positions in `experience`.

    Raises:
        DataError: A column is missing or a value is impossible. All such problems are listed.
    """
    rows = _typed(experience, {}, is_unique=True).astype({"year": "int64", "claim_count": "int64"})
    if lost := rows.loc[rows["exposure"] == 0, "claim_count"].sum():
        findings.add(
            "claims_without_cover",
            f"Rows without exposure are left out, with {counted(lost, 'claim')}.",
        )
    covered = rows[rows["exposure"] > 0]
    if covered.empty:
        raise DataError("The experience has no row with exposure.")
    return covered.sort_values(_KEY)


def to_coming_year(rows: pd.DataFrame, year: int) -> pd.DataFrame:
    """Rows of cover without a year or claims, in their order and labelled by their positions."""
    return _typed(rows, {"year": year, "claim_count": 0}, is_unique=False)


def _typed(experience: pd.DataFrame, fixed: Mapping[str, int], *, is_unique: bool) -> pd.DataFrame:
    """The table's columns in their types. `fixed` gives some of them one value for all rows."""
    if not isinstance(experience, pd.DataFrame):
        raise DataError(
            f"The experience must be a pandas DataFrame, not a {type(experience).__name__}."
        )
    if repeated := experience.columns[experience.columns.duplicated()].tolist():
        raise DataError(f"The experience has more than one column named {listed(repeated)}.")
    frame = experience.reset_index(drop=True).assign(**fixed)
    if "exposure" not in frame:
        frame["exposure"] = 1
    _require([column.name for column in _TABLE.columns if not column.may_be_blank], frame)
    amounts = frame.filter(["claim_amount"]).select_dtypes("number")
    cells = frame[[*(name for name in _USED if name in frame), *amounts]]
    cells = cells.reindex(columns=[column.name for column in _TABLE.columns])
    return _validated(cells, experience.index, is_unique=is_unique)


def with_factors(
    yearly: pd.DataFrame, experience: pd.DataFrame, names: Sequence[str]
) -> pd.DataFrame:
    """The result of `to_yearly`, with these further columns of `experience` as text."""
    names = [name for name in names if name in experience or name not in DERIVED_FACTORS]
    _require(names, experience)
    frame = experience.reset_index(drop=True)
    return yearly.assign(**{factor_column(name): _text(frame[name]) for name in names})


def _require(names: Sequence[str], experience: pd.DataFrame) -> None:
    known = [str(name) for name in experience.columns]
    if problems := [
        f"The experience has no column {name!r}. {suggest(name, known)}"
        for name in names
        if name not in experience
    ]:
        raise DataError("\n".join(problems))


def _text(values: pd.Series) -> pd.Series:
    """The values as text. Whole numbers lose the `.0` that a blank in their column gave them."""
    return (values.convert_dtypes() if values.dtype.kind == "f" else values).astype("str")


def _validated(cells: pd.DataFrame, labels: pd.Index, *, is_unique: bool) -> pd.DataFrame:
    """The cells in their columns' types. Raises a DataError that lists every fault by `labels`."""
    rows = pd.DataFrame(index=cells.index)
    faults: dict[str, pd.Series] = {}
    for column in _TABLE.columns:
        rows[column.name], found = _read(cells[column.name], column)
        faults |= {f"{column.name} {fault}": is_wrong for fault, is_wrong in found.items()}
    rows["product"] = unify_case(rows["product"], {})
    is_unreadable = (rows[_KEY].isna() & cells[_KEY].notna()).any(axis="columns")
    repeat = "customer_id, product and year repeat, with no policy_id to tell them apart,"
    faults[repeat] = rows.duplicated(_KEY, keep=False) & ~is_unreadable & is_unique
    if problems := [
        f"{fault} in {counted(is_wrong.sum(), 'row')} of the experience: "
        f"index {listed(labels[is_wrong.to_numpy()])}."
        for fault, is_wrong in faults.items()
        if is_wrong.any()
    ]:
        raise DataError("\n".join(problems))
    return rows


def _read(cells: pd.Series, column: Column) -> tuple[pd.Series, dict[str, pd.Series]]:
    """A column in its type, and for each fault the rows that have it. A cell has one at most."""
    faults: dict[str, pd.Series] = {}
    if column.kind == "text":
        values = _text(cells)
    else:
        numbers = pd.to_numeric(cells, errors="coerce").astype(float)
        values = numbers.where(np.isfinite(numbers))
        faults["is not a finite number"] = values.isna() & cells.notna()
        if column.kind == "integer":
            is_broken = (values % 1 > 0) | (values.abs() >= _EXACT_IN_DOUBLE)
            faults["is not a whole number"] = is_broken
            values = values.mask(is_broken).astype("Int64")
    is_readable = values.notna() | cells.isna()
    for positions, _, fault in find_invalid_cells(_TABLE, values.to_frame(column.name)):
        faults[fault] = is_readable & cells.index.isin(positions)
    return values, faults
