"""The workbooks of Excel 97 to 2003, read with xlrd, which reports failed formulas itself."""

import io
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import xlrd
from xlrd.compdoc import CompDocError

from crosscred.core import DataError
from crosscred.sources.formats._workbooks._survey import ERROR_CODES, excel_day_zero


class XlsWorkbook:
    """An xls file. It is not packed, and a sheet has at most 65,536 rows of 256 cells."""

    last_row = 2**16

    def __init__(self, path: Path, place: str) -> None:
        try:
            self._book = xlrd.open_workbook(
                file_contents=path.read_bytes(), logfile=io.StringIO(), ragged_rows=True
            )
        except (xlrd.XLRDError, CompDocError):  # an xlsx file with a password looks like this too
            raise DataError(
                f"{place} is an old .xls workbook that is damaged, or a workbook with a password. "
                "Save it as .xlsx without one."
            ) from None
        self.sheets: list[str] = self._book.sheet_names()
        self.day_zero = excel_day_zero(is_1904=bool(self._book.datemode))

    def rows(self, name: str) -> Iterator[list[object]]:
        """Yield a sheet's rows from A1 on, all of one length."""
        sheet = self._book.sheet_by_name(name)
        for cells in sheet.get_rows():
            yield [*map(self._value, cells), *[""] * (sheet.ncols - len(cells))]

    def _value(self, cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return ERROR_CODES.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError, ValueError):  # a number that no date has stays a number
                return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return cell.value
