"""An xlsx workbook's calendar, and the extent and the failed formulas of its sheets."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

from crosscred.sources.formats._limits import Allowance
from crosscred.sources.formats.workbooks._survey import Survey, excel_day_zero, read_links

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</)')
_FORMULA = rb"<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)"
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c ([^>]*\bt="e"[^>]*)>(?:%s)?<(?:\w+:)?v>([^<]*)' % _FORMULA)
_UNCALCULATED_CELL = re.compile(
    rb'<(?:\w+:)?c (?![^>]*t="str")([^>]*)>%s(?:<v ?/>|<v></v>)?</(?:\w+:)?c>' % _FORMULA
)
_ADDRESS = re.compile(rb'\br="([A-Z]+)(\d+)"')


class XlsxPackage:
    """The zip archive behind an xlsx workbook."""

    MAIN_PART = "xl/workbook.xml"

    def __init__(self, path: Path, allowance: Allowance) -> None:
        self._path, self._place = path, allowance.place
        with ZipFile(path) as archive:
            workbook = ElementTree.fromstring(archive.read(self.MAIN_PART))
            links = read_links(archive.read("xl/_rels/workbook.xml.rels"))
        self._members = {
            sheet.attrib["name"]: links[link]
            for sheet in workbook.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id")
        }
        settings = workbook.find("{*}workbookPr")
        is_1904 = settings is not None and settings.get("date1904") in ("1", "true")
        self.day_zero = excel_day_zero(is_1904=is_1904)

    def survey(self, sheet: str) -> Survey:
        """Scan a sheet."""
        survey = Survey(self._place, sheet)
        for xml in self._blocks(sheet):
            if cells := _FILLED_CELL.findall(xml):
                letters, numbers = map(set, zip(*cells, strict=True))
                survey.reach(max(map(int, numbers)), max(map(_column_number, letters)))
            failed = _ERROR_CELL.findall(xml) if b't="e"' in xml else []
            if b"<f" in xml or b":f" in xml:
                failed += [(cell, b"#UNCALCULATED") for cell in _UNCALCULATED_CELL.findall(xml)]
            for attributes, text in failed:
                if address := _ADDRESS.search(attributes):
                    survey.fail(int(address[2]) - 1, _column_number(address[1]) - 1, text.decode())
        return survey

    def _blocks(self, sheet: str) -> Iterator[bytes]:
        """The sheet's XML in pieces that end with a row."""
        with ZipFile(self._path) as archive, archive.open(self._members[sheet]) as stream:
            rest = b""
            while block := stream.read(2**22):
                whole, end, rest = (rest + block).rpartition(b"row>")
                yield whole + end


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
