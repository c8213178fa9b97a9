"""What a scan finds out about a sheet before its values are read."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from pathlib import PurePosixPath
from xml.etree import ElementTree
from zipfile import ZipFile

from crosscred.core import DataError
from crosscred.sources.formats._limits import MAX_SHEET_CELLS, limit_columns

_LONG_TEXT = 200
ERROR_CODES = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
"""How Excel shows each code of its binary formats."""


@dataclass
class Survey:
    """A sheet's extent and its failed formulas.

    Attributes:
        place: The workbook's name in messages.
        sheet: The sheet's.
        rows: How many it spans, from the first.
        columns: The same.
        failed: By row and column from 0, what each cell shows whose formula has no value.
    """

    place: str
    sheet: str
    rows: int = 0
    columns: int = 0
    failed: dict[int, dict[int, str]] = field(default_factory=dict)

    def reach(self, rows: int, columns: int) -> None:
        """Extend the sheet to a filled cell, counted from 1, and refuse it if it spans too much."""
        if rows <= self.rows and columns <= self.columns:
            return
        self.rows, self.columns = max(self.rows, rows), max(self.columns, columns)
        place = f"{self.place}, sheet {self.sheet!r},"
        limit_columns(place, self.columns)
        if self.rows * self.columns > MAX_SHEET_CELLS:
            raise DataError(
                f"{place} spans {self.rows:,} rows and {self.columns:,} columns; the limit is "
                f"{MAX_SHEET_CELLS:,} cells. Clear stray cells far from the table, "
                "or save it as CSV."
            )

    def fail(self, row: int, column: int, text: str) -> None:
        """Record a failed formula in a cell, counted from 0."""
        self.reach(row + 1, column + 1)
        self.failed.setdefault(row, {})[column] = text


def excel_day_zero(*, is_1904: bool) -> date:
    """Return the day from which a workbook's serial dates count."""
    return date(1904, 1, 1) if is_1904 else date(1899, 12, 30)


def shared_text_members(archive: ZipFile) -> list[str]:
    """Return the archive's file of the texts that cells share, if it has one."""
    return [name for name in archive.namelist() if name.lower().startswith("xl/sharedstrings.")]


def long_texts(shared: Iterable[bytes]) -> dict[int, int]:
    """Return the bytes of each long text that cells may share, by its position.

    calamine copies such a text for every cell that has it.
    """
    return {at: len(text) for at, text in enumerate(shared) if len(text) > _LONG_TEXT}


def read_links(relationships: bytes) -> dict[str, str]:
    """Return the archive's file for each id by which Excel's table of contents names one."""
    return {
        link.attrib["Id"]: str(PurePosixPath("/xl", link.attrib["Target"])).lstrip("/")
        for link in ElementTree.fromstring(relationships)
    }
