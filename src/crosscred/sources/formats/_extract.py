"""One file or query, cut down to the columns that the project uses."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa

from crosscred.columnar import Bools, Ints, in_parallel
from crosscred.core import DataError, factor_name
from crosscred.sources.formats._batches import Batch, Grid, Mark, Marks
from crosscred.sources.formats._encoding import require_western
from crosscred.sources.formats._grid import Cells
from crosscred.sources.formats._limits import is_overlong, overlong_cell, unreadable_column
from crosscred.sources.formats._opening import open_grid
from crosscred.sources.formats._origins import Origin
from crosscred.sources.formats._others import OtherColumn
from crosscred.sources.formats._positions import Positions
from crosscred.sources.formats._request import ID_COLUMNS, Request, is_id

EXCLUDED = "The source's exclude leaves the row out. It does not count toward max_rejected."
DESELECTED = "The source's select leaves the row out. It does not count toward max_rejected."
LEFT_OUT = (EXCLUDED, DESELECTED)
"""The reasons of rows that the settings leave out on purpose."""
ID_JOINER = "|"


@dataclass(frozen=True)
class Extract:
    """The rows of one file or query, still as text.

    Attributes:
        origin: The file or query.
        form: How it was understood.
        headers: The header of each column in use, by the column's name in the frame.
        unused: Its other headers.
        columns: The cells of each column in use, except the added ones.
        added: The cells of each added column. They have no say in how the others are read.
        addends: For each column that is a sum, the cells of its parts.
        conditions: The cells of each column that `exclude` and the like look at, by its key there.
        others: By header, the cells of each column that is to be judged for what it may hide.
        unread: Why each other added column that it has is not read.
        row_numbers: (rows,) As the user sees them.
        marks: (rows,) Each row's `Mark`.
        why_ragged: The reason to reject a row that does not fit the header.
        day_zero: The day from which serial dates count, if the format has them.
        favours_point: Whether `1.234` has a decimal point unless other numbers say otherwise.
        cut_row: The row in whose middle the file ends, if it does.
        untraced: After a `select` whose rows cannot be traced to the file's: how many went in.
    """

    origin: Origin
    form: tuple[str, ...]
    headers: dict[str, str]
    unused: tuple[str, ...]
    columns: dict[str, Cells]
    added: dict[str, Cells]
    addends: dict[str, list[Cells]]
    conditions: dict[str, Cells]
    others: dict[str, Cells]
    unread: dict[str, str]
    row_numbers: Ints
    marks: Marks
    why_ragged: str
    day_zero: date | None
    favours_point: bool
    cut_row: int | None
    untraced: int | None

    @classmethod
    def read(cls, origin: Origin, request: Request, folder: Path) -> Self:
        """Open a source and gather its batches."""
        with open_grid(origin, request, folder) as grid:
            header, found = grid.header, Positions.of(request, origin.name, grid.header)
            body = _gather(grid.batches, len(header), found)
        found = found.without_faults(
            {at: _find_fault(grid, body, at, origin.name, request) for at in sorted(found.used)}
        )
        positions = found.columns | {name: (at,) for name, at in found.added.items()}
        parts = {
            name: [_recode(body.columns[at], name, request) for at in places]
            for name, places in positions.items()
        }
        conditions = {key: body.columns[at] for key, at in found.conditions.items()}
        marks = body.marks
        for key, values in request.source.exclude.items():
            marks[conditions[key].is_among(values) & (marks == Mark.DATA)] = Mark.EXCLUDED
        return cls(
            origin=origin,
            form=grid.form,
            headers={name: " + ".join(header[at] for at in positions[name]) for name in positions},
            unused=tuple(cell for at, cell in enumerate(header) if cell and at not in found.used),
            columns={name: _combine(name, parts[name]) for name in found.columns},
            added={name: parts[name][0] for name in found.added},
            addends={name: parts[name] for name in parts if parts[name][1:] and not is_id(name)},
            conditions=conditions,
            others={header[at]: body.columns[at] for at in found.others},
            unread=found.unread,
            row_numbers=body.row_numbers,
            marks=marks,
            why_ragged=grid.why_ragged,
            day_zero=grid.day_zero,
            favours_point=grid.favours_point,
            cut_row=body.cut_row,
            untraced=grid.untraced,
        )

    @property
    def name(self) -> str:
        """What messages and marts call it."""
        return self.origin.name

    @property
    def is_ragged(self) -> Bools:
        """(rows,) Whether the row has too few cells or too many."""
        return np.asarray(self.marks == Mark.RAGGED)

    @property
    def is_left_out(self) -> Bools:
        """(rows,) Whether the row is a header, or the settings leave it out."""
        return np.asarray(self.marks > Mark.RAGGED)

    def meets(self, conditions: Mapping[str, Collection[str]]) -> Bools:
        """(rows,) Whether any of these columns has one of its values, in any case."""
        is_met = np.zeros(len(self.row_numbers), bool)
        for key, values in conditions.items():
            is_met |= self.conditions[key].is_among(values)
        return is_met

    def only(self, kept: Bools) -> Self:
        """The extract with only these rows, so that the others cannot affect how they are read."""
        if kept.all():
            return self

        def take(columns: Mapping[str, Cells]) -> dict[str, Cells]:
            return {name: cells.take(kept) for name, cells in columns.items()}

        return replace(
            self,
            columns=take(self.columns),
            added=take(self.added),
            addends={
                name: [cells.take(kept) for cells in parts] for name, parts in self.addends.items()
            },
            conditions=take(self.conditions),
            others=take(self.others),
            row_numbers=self.row_numbers[kept],
            marks=self.marks[kept],
        )

    def first_row(self, column: str, spellings: Bools) -> tuple[int, str]:
        """The number and the text of the first row that has one of these spellings."""
        cells = self.columns[column]
        at = spellings[cells.codes].argmax()
        return int(self.row_numbers[at]), cells.spellings.iloc[cells.codes[at]]


def _gather(batches: Iterable[Batch], width: int, found: Positions) -> Batch:
    """All batches as one. Of a column that is ignored or has no header, no cell remains."""
    parts: list[list[Cells]] = [[] for _ in range(width)]
    kept, ids = found.used, {at for name in ID_COLUMNS for at in found.columns.get(name, ())}
    others = {at: OtherColumn() for at in found.others if at not in kept}
    row_numbers, marks = [np.zeros(0, np.int64)], [np.zeros(0, np.int8)]
    unreadable: dict[int, str] = {}
    cut_row = None
    for batch in batches:
        for at in kept:
            parts[at].append(batch.columns[at])
        pairs = [(other, batch.columns[at]) for at, other in others.items()]
        in_parallel(lambda pair: OtherColumn.add(*pair), pairs, rows=len(batch.row_numbers))
        row_numbers.append(batch.row_numbers)
        marks.append(batch.marks)
        unreadable |= batch.unreadable
        cut_row = batch.cut_row or cut_row

    def join(at: int) -> Cells:
        if at in others:
            return others[at].cells()
        cells, parts[at] = Cells.joined(parts[at]), []
        return cells if at in ids else cells.pooled()

    rows = np.concatenate(row_numbers)
    columns = in_parallel(join, range(width), rows=len(rows))
    return Batch(rows, columns, np.concatenate(marks), unreadable, cut_row)


def _find_fault(
    grid: Grid, body: Batch, position: int, place: str, request: Request
) -> DataError | None:
    """Why a column cannot be used, if it cannot."""
    cells = body.columns[position]
    if holds := body.unreadable.get(position):
        return unreadable_column(place, grid.header[position], holds)
    if (is_long := is_overlong(pa.array(cells.spellings))).any():
        return overlong_cell(place, body.row_numbers[is_long[cells.codes]][0])
    if grid.is_code_page_assumed:
        try:
            require_western(cells.spellings, place, request)
        except DataError as error:
            return error
    return None


def _recode(cells: Cells, column: str, request: Request) -> Cells:
    """The cells with what `values` says that they stand for. Consent has a rule of its own."""
    codes = request.source.values.get(factor_name(column))
    if not codes or column == "may_contact":
        return cells
    meant = cells.look_up(codes)
    is_plain = meant.str.fullmatch(r"-?\d+(\.\d+)?|\d{4}-\d\d-\d\d").to_numpy(bool)
    is_typed = np.where(meant.notna(), is_plain, cells.is_typed)
    return Cells(cells.codes, meant.fillna(cells.spellings), is_typed).pooled()


def _combine(column: str, parts: Sequence[Cells]) -> Cells:
    if len(parts) == 1:
        return parts[0]
    return Cells.side_by_side(parts, ID_JOINER if is_id(column) else " + ")
