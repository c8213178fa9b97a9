"""The first rows of every table in a folder."""

import glob
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from crosscred.config import Source
from crosscred.core import CrosscredError, DataError
from crosscred.sources.audit._profile import Profile
from crosscred.sources.formats._grid import Cells
from crosscred.sources.formats._origins import Origin
from crosscred.sources.formats._sample import parts, sample
from crosscred.sources.formats._suffixes import SUFFIXES

_ROWS = 200_000
_DATA = r"\d{5,}|\d+[.,]\d\d|\d+[-/.]\d\d?[-/.]\d+"
"""A header like this is a customer's value, which must not be shown."""


@dataclass(frozen=True)
class Specimen:
    """A file, a sheet, or files that differ only in the numbers in their names.

    Attributes:
        path: Its path or pattern, from the project's folder.
        sheet: Its sheet, if the file has several.
        columns: Its first rows, by header.
        is_whole: Whether those are all its rows.
    """

    path: str
    sheet: str | None
    columns: dict[str, Profile]
    is_whole: bool

    @property
    def name(self) -> str:
        """What messages call it."""
        return f"{self.path} ({self.sheet})" if self.sheet else self.path

    @property
    def label(self) -> str:
        """The part of its name that may say what it holds."""
        return re.sub(
            r"(\.[a-z]\w*)+$", "", (self.sheet or self.path).rpartition("/")[2], flags=re.I
        )

    @cached_property
    def rows(self) -> int:
        """How many rows were read."""
        return max((len(column.cells.codes) for column in self.columns.values()), default=0)

    def count_repeats(self, headers: Sequence[str]) -> int:
        """How many rows have the values of an earlier row under all of these headers."""
        codes = {header: self.columns[header].cells.codes for header in headers}
        return int(pd.DataFrame(codes).duplicated().sum())

    def determines(self, key: str, header: str) -> bool:
        """Whether nearly all rows that share the key also share their value under the header."""
        return self.count_repeats([key, header]) >= 0.9 * self.count_repeats([key])


def survey(folder: Path) -> tuple[list[Specimen], list[str]]:
    """Return the tables in a folder and in those just below it, and why other files are not."""
    specimens: list[Specimen] = []
    unreadable = []
    for path in sorted([*folder.glob("*"), *folder.glob("*/*")]):
        name = path.relative_to(folder).as_posix()
        is_table = name.lower().endswith(SUFFIXES) and path.is_file()
        if is_table and not re.search(r"(^|/)[.~]|^warehouse/", name):
            try:
                specimens += _open(Origin(name, path))
            except CrosscredError as error:
                unreadable.append(str(error))
    return list(_join_series(specimens, folder)), unreadable


def _open(origin: Origin) -> Iterator[Specimen]:
    sheets = parts(origin)
    for sheet in sheets if len(sheets) > 1 else [None]:
        try:
            table = sample(origin, Source(path=origin.name, sheet=sheet), _ROWS)
        except CrosscredError:
            if sheet is None:
                raise
            continue  # a workbook often has an empty sheet
        columns = {h: Profile(h, cells, table.day_zero) for h, cells in table.columns.items() if h}
        if len(columns) > 1 and any(re.fullmatch(_DATA, header) for header in columns):
            raise DataError(f"{origin.name} has no header row. Add one that names its columns.")
        yield Specimen(origin.name, sheet, columns, table.is_whole)


def _join_series(specimens: Sequence[Specimen], folder: Path) -> Iterator[Specimen]:
    """Make `claims_2023.csv` and `claims_2024.csv` one pattern, which next year's file fits too."""
    series: dict[tuple[str, str | None, tuple[str, ...]], list[Specimen]] = {}
    for specimen in specimens:
        pattern = re.sub(r"\d([\d_ -]*\d)?(?![^.]*$)(?![^/]*/)", "*", glob.escape(specimen.path))
        series.setdefault((pattern, specimen.sheet, tuple(specimen.columns)), []).append(specimen)
    for (pattern, _, _), members in series.items():
        if len(members) == 1 or len([*folder.glob(pattern)]) != len(members):
            yield from members
            continue
        is_read = np.cumsum([0, *(member.rows for member in members[:-1])]) <= 2 * _ROWS
        read = members[: is_read.sum()]
        columns = {
            header: replace(
                first, cells=Cells.joined([m.columns[header].cells for m in read]).pooled()
            )
            for header, first in members[0].columns.items()
        }
        is_whole = bool(is_read.all()) and all(member.is_whole for member in members)
        yield Specimen(pattern, members[0].sheet, columns, is_whole)
