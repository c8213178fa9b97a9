"""Exports that were pasted below one another, each with its header and its order of columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from crosscred.columnar import Bools, Ints
from crosscred.core import DataError
from crosscred.sources.formats._batches import Batch, Grid, Mark
from crosscred.sources.formats._grid import Cells
from crosscred.sources.formats._headers import fold

_PROBED_COLUMNS = 3
_PUNCTUATION = r"[\x00-/:-@\[-`{-\x7f]"


def realign(grid: Grid, place: str) -> Grid:
    """Return the grid with each later header marked, and its rows in the first header's order."""
    return replace(grid, batches=_realigned(grid, place))


def refuse_glued_header(cells: Sequence[str], header: Sequence[str], place: str) -> None:
    """Raise a DataError if a line ends with a header in another order, less its first cell.

    That is what joining two files gives, where the first lacks its last line end.
    """
    names, ending = [fold(cell) for cell in header], [fold(cell) for cell in cells[len(header) :]]
    if any(ending) and set(ending) <= set(names) and ending != names[1:]:
        raise DataError(
            f"{place}: another export begins in the middle of this line. Start a new line there."
        )


def _realigned(grid: Grid, place: str) -> Iterator[Batch]:
    names = [fold(cell) for cell in grid.header]
    order = unchanged = list(range(len(names)))
    for batch in grid.batches:
        headers = _find_headers(batch, grid.header).tolist()
        if not headers and order == unchanged:
            yield batch
            continue
        sections = [(0, order)]
        for row in headers:
            cells = [fold(cells.spellings.iloc[cells.codes[row]]) for cells in batch.columns]
            if batch.marks[row] == Mark.RAGGED or sorted(cells) != sorted(names):
                raise DataError(
                    f"{place}, row {batch.row_numbers[row]}: another export begins here, and its "
                    "columns are not those of the first. Give each export a file of its own, and "
                    "name them all with a pattern in path."
                )
            batch.marks[row], following = Mark.HEADER, _match(names, cells)
            if following != order:
                sections.append((row, order := following))
        for (start, positions), (end, _) in pairwise([*sections, (len(batch.marks), order)]):
            if start < end:
                part = batch.take(np.arange(start, end))
                yield replace(part, columns=[part.columns[at] for at in positions])


def _find_headers(batch: Batch, header: Sequence[str]) -> Ints:
    """The rows in which at least two cells, and most of those that are filled, are headers."""
    names = {_loosely(cell) for cell in header if fold(cell) and not fold(cell).isdecimal()}
    columns = [cells for cells, name in zip(batch.columns, header, strict=True) if name]
    probes = sorted(columns, key=lambda cells: len(cells.spellings))[:_PROBED_COLUMNS]
    is_suspect = batch.marks == Mark.RAGGED
    for cells in probes:
        is_suspect |= _is_among(cells, names)
    if not len(rows := np.flatnonzero(is_suspect)):
        return rows
    suspects = batch.take(rows).columns
    named = np.sum([_is_among(cells, names) for cells in suspects], axis=0)
    filled = np.sum([~cells.is_blank for cells in suspects], axis=0)
    return np.asarray(rows[(named >= 2) & (2 * named > np.maximum(filled, len(columns) / 2))])


def _is_among(cells: Cells, names: set[str]) -> Bools:
    text = cells.spellings.str.lower().str.replace(_PUNCTUATION, "", regex=True)
    return text.isin(names).to_numpy(bool)[cells.codes]


def _loosely(header: str) -> str:
    return re.sub(_PUNCTUATION, "", header.lower())


def _match(names: Sequence[str], cells: Sequence[str]) -> list[int]:
    """Where a later header has each of the first one's columns."""
    order = np.empty(len(names), int)
    order[np.argsort(names, kind="stable")] = np.argsort(cells, kind="stable")
    return list(order.tolist())
