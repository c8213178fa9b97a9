"""What a column of unknown meaning holds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial
from typing import Self

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Floats, Ints
from crosscred.config import DateOrder
from crosscred.core import to_days
from crosscred.schema import Column
from crosscred.sources.audit._vocabulary import NO, YES, Words
from crosscred.sources.cells._dates import OPEN_ENDED, Dates, parse_years
from crosscred.sources.cells._numbers import MISSING, Numbers, shown_mark
from crosscred.sources.formats._grid import Cells, fullmatch
from crosscred.sources.formats._others import FURTHER

_MAX_LEVELS = 40
_MAX_LEVEL_LENGTH = 40
_NEARLY_ALL = 0.9
_TRIED_FIRST = 200


@dataclass(frozen=True)
class Profile:
    """A column, read in each way on demand.

    Attributes:
        header: Its name in the file.
        cells: Its text, with no spelling twice.
        day_zero: The day from which the file counts serial dates, if it has them.
        order: The order of the file's dates, if it is known.
    """

    header: str
    cells: Cells
    day_zero: date | None = None
    order: DateOrder | None = None

    def take(self, rows: Bools | Ints) -> Self:
        """The column with only these rows."""
        return replace(self, cells=self.cells.take(rows))

    def is_named(self, words: Words) -> bool:
        """Whether the header has any of these words."""
        return words.occur_in(self.header)

    @cached_property
    def is_filled(self) -> Bools:
        """(rows,) Whether the cell has a value."""
        return ~self._is_blank[self.cells.codes]

    @cached_property
    def is_kept(self) -> Bools:
        """(rows,) Whether its text is known. Of an unused column, only so many values are kept."""
        return (self._has_value | self._is_blank)[self.cells.codes]

    @cached_property
    def text(self) -> pd.Series:
        """(rows,) The cells as they are written."""
        return self.cells.spread(self.cells.spellings)

    @cached_property
    def distinct(self) -> pd.Series:
        """The different values."""
        return self.cells.spellings[self._has_value]

    @cached_property
    def levels(self) -> dict[str, int]:
        """The rows of each value, most first, if the values are a few short codes. Else nothing."""
        if len(self.distinct) > _MAX_LEVELS or (self.distinct.str.len() > _MAX_LEVEL_LENGTH).any():
            return {}
        counts = pd.Series(self.cells.counts[self._has_value], self.distinct.array)
        counts = counts.groupby(level=0).sum().sort_values(ascending=False, kind="stable")
        return {str(level): int(count) for level, count in counts.items()}

    def levels_that(self, test: Callable[[str], bool]) -> list[str]:
        """The levels that pass a test, in the order of the alphabet."""
        return sorted(filter(test, self.levels))

    def has(self, levels: list[str]) -> Bools:
        """(rows,) Whether the cell is one of these."""
        return self.cells.spellings.isin(levels).to_numpy(bool)[self.cells.codes]

    @cached_property
    def answers(self) -> dict[str, bool]:
        """What each level says, if all of them say yes or no. Else nothing."""
        said = {level: to_answer(level) for level in self.levels}
        return {} if None in said.values() else {level: bool(said[level]) for level in said}

    @property
    def has_numbers(self) -> bool:
        """Whether nearly all its values are numbers."""
        return bool(np.isfinite(self._numbers).any())

    @property
    def has_dates(self) -> bool:
        """Whether nearly all its values are dates."""
        return bool(np.isfinite(self._days).any())

    @property
    def is_always_dated(self) -> bool:
        """Whether nearly every row has a real date."""
        return self.has_dates and bool(np.isfinite(self.days).mean() > 0.95)

    @property
    def has_whole_numbers(self) -> bool:
        """Whether it has numbers, and none of them is a fraction."""
        return self.has_numbers and not (self._numbers % 1 > 0).any()

    @property
    def numbers(self) -> Floats:
        """(rows,) Its numbers, and NaN in every other row."""
        return self._numbers[self.cells.codes]

    @property
    def days(self) -> Floats:
        """(rows,) Its dates as days since 1970. An open end is infinite, and all else NaN."""
        return self._days[self.cells.codes]

    def could_be(self, column: Column) -> bool:
        """Whether it has values, and they are of an input column's kind."""
        match column.kind:
            case "date":
                return self.has_dates
            case "double":
                return self.has_numbers
            case "integer" if column.name == "year":
                years = parse_years(self.cells).values.between(1950, 2100).fillna(False)
                return bool(
                    years[self._has_value].sum() >= _NEARLY_ALL * max(len(self.distinct), 1)
                )
            case "integer":
                return self.has_numbers and bool((self.numbers % 1 > 0).mean() < 0.01)
            case "boolean":
                return 0 < len(self.levels) <= 4
        return bool(len(self.distinct))

    @cached_property
    def _has_value(self) -> Bools:
        return ~self._is_blank & (self.cells.spellings != FURTHER).to_numpy(bool)

    @cached_property
    def _is_blank(self) -> Bools:
        return fullmatch(self.cells.spellings, f"{MISSING}|-")

    @cached_property
    def _numbers(self) -> Floats:
        return self._read_if_most_fit(_read_numbers)

    @cached_property
    def _days(self) -> Floats:
        # In a workbook, any number of five digits would pass for a serial date.
        day_zero = None if self.has_numbers else self.day_zero
        return self._read_if_most_fit(partial(_read_days, day_zero=day_zero, order=self.order))

    def _read_if_most_fit(self, read: Callable[[Cells], Floats]) -> Floats:
        """A value for each spelling, or NaN for all. The first few may show that at once."""
        nothing = np.full(len(self.cells.spellings), np.nan)
        first = np.flatnonzero(self._has_value)[:_TRIED_FIRST]
        if (
            not len(first)
            or np.isnan(read(replace(self.cells, codes=first).compact())).mean() > 0.5
        ):
            return nothing
        values = np.where(self._has_value, read(self.cells), np.nan)
        counts = self.cells.counts * self._has_value
        return values if counts[~np.isnan(values)].sum() >= _NEARLY_ALL * counts.sum() else nothing


def _read_numbers(cells: Cells) -> Floats:
    numbers = Numbers.read(cells)
    return numbers.values[shown_mark([numbers]) or "."]


def _read_days(cells: Cells, day_zero: date | None, order: DateOrder | None) -> Floats:
    dates = Dates.read(cells, day_zero)
    order = order or ("month_first" if dates.fits_only("month_first").any() else "day_first")
    parsed = dates.parse(order, may_be_open=True)
    is_at_fault = pd.concat(parsed.faults, axis=1).any(axis=1)
    is_open = (parsed.values >= OPEN_ENDED) | (parsed.values.isna() & ~is_at_fault)
    days = np.where(parsed.values.isna(), np.nan, to_days(parsed.values))
    return np.where(is_open, np.inf, days)


def to_answer(level: str) -> bool | None:
    """Return whether a value says yes or no, or None if it says neither."""
    word = level.removesuffix(".0")
    if word in ("*", "-1", "✓", "✔"):  # -1 is true in Access
        return True
    return YES.is_all_of(word) or (False if NO.is_all_of(word) else None)
