"""An opened file or query: its header, and its rows in batches."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

from crosscred.columnar import Bools, Ints
from crosscred.sources.formats._grid import Cells

Marks = NDArray[np.int8]

_BATCH_CELLS = 2_000_000
_RAGGED = "The row has fewer or more cells than the header. Look for a separator inside a cell."


class Mark(IntEnum):
    """What is known of a row before its cells are parsed."""

    DATA = 0
    RAGGED = 1
    HEADER = 2
    EXCLUDED = 3
    DESELECTED = 4


@dataclass(frozen=True)
class Batch:
    """Some rows below a header. Rows that are empty throughout are left out.

    Attributes:
        row_numbers: (rows,) As the user's editor or spreadsheet shows them.
        columns: One for each cell of the header.
        marks: (rows,) Each row's `Mark`.
        unreadable: By position, what each column holds that cannot be text. Its cells are blank.
        cut_row: In a file's last batch: the row in whose middle it ends, if it does.
    """

    row_numbers: Ints
    columns: Sequence[Cells]
    marks: Marks
    unreadable: Mapping[int, str] = field(default_factory=dict)
    cut_row: int | None = None

    @classmethod
    def of(
        cls, row_numbers: Ints, columns: Sequence[Cells], is_ragged: Bools | None = None
    ) -> Self:
        """Return a batch of data, of which some rows may not fit the header."""
        marks = np.zeros(len(row_numbers), np.int8)
        if is_ragged is not None:
            marks[is_ragged] = Mark.RAGGED
        return cls(row_numbers, columns, marks)

    def take(self, rows: Bools | Ints) -> Self:
        """Return these rows alone."""
        return replace(
            self,
            row_numbers=self.row_numbers[rows],
            columns=[cells.take(rows) for cells in self.columns],
            marks=self.marks[rows],
        )


@dataclass(frozen=True)
class Grid:
    """An opened file or query.

    Attributes:
        header: The columns' names as written.
        batches: Its rows, which can be gone through once.
        form: How the file was understood, in a few words each.
        day_zero: The day from which the format counts serial dates, if it has them.
        favours_point: Whether `1.234` has a decimal point unless other numbers say otherwise.
        is_code_page_assumed: Whether its text was read as cp1252 for want of a sign.
        why_ragged: The reason to reject a row that does not fit the header.
        untraced: After a `select` whose rows cannot be traced to the file's: how many went in.
    """

    header: list[str]
    batches: Iterator[Batch]
    form: tuple[str, ...]
    day_zero: date | None = None
    favours_point: bool = False
    is_code_page_assumed: bool = False
    why_ragged: str = _RAGGED
    untraced: int | None = None


def batch_rows(columns: int) -> int:
    """Return how many rows to read at a time from a table of so many columns."""
    return _BATCH_CELLS // max(columns, 1)


def numbered(parts: Iterable[Sequence[Cells]]) -> Iterator[Batch]:
    """Yield each part's columns as a batch, with rows that count from 1."""
    first = 1
    for columns in parts:
        rows = len(columns[0].codes)
        yield Batch.of(np.arange(first, first + rows), columns)
        first += rows
