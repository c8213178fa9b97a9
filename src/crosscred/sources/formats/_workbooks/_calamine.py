"""The values of a zipped workbook's sheets, read with calamine."""

from collections.abc import Iterator
from datetime import date
from itertools import chain, repeat
from pathlib import Path
from typing import Protocol

from python_calamine import CalamineWorkbook, SheetTypeEnum

from crosscred.sources.formats._workbooks._survey import Survey


class Package(Protocol):
    """What is read from a workbook's archive without calamine."""

    day_zero: date

    def survey(self, sheet: str) -> Survey:
        """Scan a sheet."""


class ZippedWorkbook:
    """An xlsx, xlsb or ods file."""

    last_row = 2**20

    def __init__(self, path: Path, package: Package) -> None:
        self._package, self.day_zero = package, package.day_zero
        self._surveys: dict[str, Survey] = {}
        with path.open("rb") as file:  # from a path, calamine would go by the name's ending
            self._book = CalamineWorkbook.from_filelike(file)
        self.sheets = [
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]

    def rows(self, name: str) -> Iterator[list[object]]:
        """Yield a sheet's rows from A1 on, all of one length."""
        if name not in self._surveys:
            self._surveys[name] = self._package.survey(name)
        survey, sheet = self._surveys[name], self._book.get_sheet_by_name(name)
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        margin: list[object] = [""] * (width - sheet.width)
        found = (margin + list(row) for row in sheet.iter_rows()) if sheet.end else ()
        height, width = max(height, survey.rows), max(width, survey.columns)
        for number, cells in zip(range(height), chain(found, repeat([])), strict=False):
            row = (cells + [""] * (width - len(cells)))[:width]
            for column, text in survey.failed.get(number, {}).items():
                row[column] = text
            yield row
