"""The extent and the failed formulas of an OpenDocument spreadsheet's sheets."""

from itertools import product
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from crosscred.sources.formats._limits import Allowance
from crosscred.sources.formats._workbooks._survey import Survey, excel_day_zero

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


class OdsPackage:
    """The zip archive behind an ods file. All sheets are scanned, since calamine loads them all."""

    MAIN_PART = "content.xml"

    def __init__(self, path: Path, allowance: Allowance) -> None:
        self.day_zero = excel_day_zero(is_1904=False)
        self._allowance, self._size = allowance, 0
        self._surveys: dict[str, Survey] = {}
        survey, row = Survey(allowance.place, ""), 0
        with ZipFile(path) as archive, archive.open(self.MAIN_PART) as content:
            for event, element in iterparse(content, ("start", "end")):
                if (event, element.tag) == ("start", f"{_TABLE}table"):
                    survey, row = Survey(allowance.place, element.get(f"{_TABLE}name", "")), 0
                    self._surveys[survey.sheet] = survey
                elif (event, element.tag) == ("end", f"{_TABLE}table-row"):
                    height = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                    self._scan_row(element, range(row, row := row + height), survey)
                    element.clear()

    def survey(self, sheet: str) -> Survey:
        """Return a sheet's scan."""
        return self._surveys[sheet]

    def _scan_row(self, cells: Element, rows: range, survey: Survey) -> None:
        """One element may stand for many rows, cells or spaces, which count as unpacked."""
        column = 0
        for cell in cells:
            width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            columns = range(column, column := column + width)
            has_formula = f"{_TABLE}formula" in cell.attrib
            if not (has_formula or any("value" in key.rpartition("}")[2] for key in cell.attrib)):
                continue
            survey.reach(rows.stop, columns.stop)
            text = "".join(cell.itertext())
            spaces = sum(int(run.get(f"{_TEXT}c", 1)) for run in cell.iter(f"{_TEXT}s"))
            length = len(text) + spaces + max(map(len, cell.attrib.values()))
            self._size += length * len(rows) * len(columns)
            self._allowance.check(self._size)
            is_uncalculated = has_formula and _VALUE_TYPE not in cell.attrib and not len(cell)
            if is_uncalculated or cell.get(_CALC_TYPE) == "error":
                shown = text if text.startswith("#") else "#VALUE!"
                for row, at in product(rows, columns):
                    survey.fail(row, at, "#UNCALCULATED" if is_uncalculated else shown)
