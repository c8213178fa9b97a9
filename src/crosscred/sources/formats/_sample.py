"""A look at any file, for what has no entry yet: `init`, and the files beside the sources."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from crosscred.config import Source
from crosscred.schema import INPUTS, Table
from crosscred.sources.formats._batches import Batch, Mark
from crosscred.sources.formats._grid import Cells
from crosscred.sources.formats._limits import Allowance
from crosscred.sources.formats._opening import WORKBOOK_MARKS, open_grid, refusing_damage
from crosscred.sources.formats._origins import Origin
from crosscred.sources.formats._packing import list_members
from crosscred.sources.formats._request import Request
from crosscred.sources.formats._suffixes import SUFFIXES


@dataclass(frozen=True)
class Sample:
    """The first rows of a file.

    Attributes:
        header: The columns' names as written.
        columns: The cells under each header that is not blank. Of two alike, the first.
        form: How the file was understood.
        day_zero: The day from which serial dates count, if the format has them.
        is_whole: Whether these are all its rows.
    """

    header: list[str]
    columns: dict[str, Cells]
    form: tuple[str, ...]
    day_zero: date | None
    is_whole: bool

    def to_frame(self) -> pd.DataFrame:
        """Return the cells as text, with "" for a blank."""
        return pd.DataFrame(
            {name: cells.spread(cells.spellings) for name, cells in self.columns.items()}
        )


def sample(
    origin: Origin,
    source: Source | None = None,
    rows: int = 100_000,
    table: Table = INPUTS["policies"],
    folder: Path = Path(),
) -> Sample:
    """Return a file's first rows, less those that are ragged or repeat the header.

    Args:
        origin: The file or query.
        source: Any keys that are needed to open it, such as `sheet`.
        rows: How many to read at most.
        table: Its columns help to find the header and the sheet. None of them is required.
        folder: Where a database's relative path starts.

    Raises:
        CrosscredError: The file cannot be read.
    """
    batches: list[Batch] = []
    wanted = rows
    with open_grid(origin, Request(table, source or Source()), folder) as grid:
        for batch in grid.batches:
            kept = (batch.marks == Mark.DATA).nonzero()[0]
            batches.append(batch.take(kept[:wanted]))
            if (wanted := wanted - len(kept)) < 0:
                break
    columns = {
        name: Cells.joined([batch.columns[at] for batch in batches]).pooled()
        for at, name in enumerate(grid.header)
        if name and at == grid.header.index(name)
    }
    return Sample(grid.header, columns, grid.form, grid.day_zero, wanted >= 0)


def parts(origin: Origin) -> list[str]:
    """Return what `sheet` can name: a workbook's sheets, or the tables in a zip archive."""
    if origin.path is None:
        return []
    with refusing_damage(origin), origin.local() as path:
        if (members := list_members(path)) is not None:
            return [name for name in members if name.lower().endswith(SUFFIXES)]
        with path.open("rb") as file:
            if not file.read(4).startswith(WORKBOOK_MARKS):
                return []
        from crosscred.sources.formats._workbooks import load_workbook

        return load_workbook(path, Allowance(origin.name, path.stat().st_size)).sheets
