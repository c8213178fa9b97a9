"""Finding a table in a workbook of any format: its sheet, its header and its rows."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from crosscred.core import ConfigError, DataError, listed, suggest
from crosscred.sources.formats._batches import Batch, Grid, batch_rows
from crosscred.sources.formats._grid import PADDING, Cells, spell
from crosscred.sources.formats._headers import fold
from crosscred.sources.formats._limits import Allowance
from crosscred.sources.formats._request import HEADER_SEARCH_ROWS, Request
from crosscred.sources.formats._workbooks import Workbook, load_workbook

_EXACT_IN_EXCEL = 1e15


def open_workbook(path: Path, place: str, request: Request, allowance: Allowance) -> Grid:
    """Find the sheet that holds the table, and its header."""
    workbook = load_workbook(path, allowance)
    names = _candidates(workbook.sheets, place, request)
    headers = {name: _find_header(workbook, name, request) for name in names}
    name = _choose({name: header for name, (_, header) in headers.items()}, place, request)
    header_row, header = headers[name]

    def batches() -> Iterator[Batch]:
        below = islice(enumerate(workbook.rows(name), 1), header_row + 1, None)
        filled = ((number, row) for number, row in below if any(map(_is_filled, row)))
        while part := list(islice(filled, batch_rows(len(header)))):
            numbers, rows = zip(*part, strict=True)
            if numbers[-1] == workbook.last_row and not request.source.sheet:
                raise DataError(
                    f"{place} fills its sheet to the last row, {workbook.last_row:,}, so the "
                    f"export was probably cut off. Export it as CSV. If it is whole, "
                    f"{request.paste(sheet=name)}"
                )
            columns = [
                Cells.of_objects(cells, _EXACT_IN_EXCEL) for cells in zip(*rows, strict=True)
            ]
            yield Batch.of(np.array(numbers), columns)

    form: tuple[str, ...] = ("workbook", f"sheet {name!r}", f"header in row {header_row + 1}")
    if others := [other for other in names if other != name and any(headers[other][1])]:
        form += (f"not read: {listed(map(repr, others))}",)
    return Grid(header, batches(), form, day_zero=workbook.day_zero)


def _is_filled(value: object) -> bool:
    return not isinstance(value, str) or bool(value.strip(PADDING))


def _candidates(names: list[str], place: str, request: Request) -> list[str]:
    wanted = request.source.sheet
    if wanted is None:
        return names
    if chosen := [name for name in names if name.strip().casefold() == wanted.casefold()]:
        return chosen
    raise ConfigError(f"{place} has no sheet {wanted!r}. {suggest(wanted, names)}")


def _find_header(workbook: Workbook, name: str, request: Request) -> tuple[int, list[str]]:
    top = islice(workbook.rows(name), HEADER_SEARCH_ROWS)
    rows = [[spell(cell).strip(PADDING) for cell in row] for row in top] or [[]]
    at = request.find_header(rows)
    return at, rows[at]


def _choose(headers: dict[str, list[str]], place: str, request: Request) -> str:
    """The sheet named like the table, else the only one that has its columns."""
    filled = [name for name, header in headers.items() if any(header)]
    if not filled:
        raise DataError(f"{place} is empty. It needs a header row, even if it has no others.")
    fitting = [name for name in filled if request.is_met_by(headers[name])]
    if not fitting:
        return max(filled, key=lambda name: request.count_matches(headers[name]))
    named = [name for name in fitting if fold(name) == request.table.name]
    continued = [name for name in fitting if named and headers[name] == headers[named[0]]]
    if len(fitting) == 1 or len(continued) == 1:
        return (named or fitting)[0]
    setting = f'sheet = "{fitting[0]}"'
    raise DataError(
        f"{place}: the sheets {listed(map(repr, fitting))} could each hold {request.table.name}. "
        f"Choose: {request.cure(setting)}, with one such entry for each sheet to read."
    )
