"""An xlsx workbook's calendar, and the extent and the failed formulas of its sheets."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

from crosscred.sources.formats._limits import Allowance
from crosscred.sources.formats._workbooks._survey import (
    Survey,
    excel_day_zero,
    long_texts,
    read_links,
    shared_text_members,
)

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</)')
_FORMULA = rb"<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)"
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c ([^>]*\bt="e"[^>]*)>(?:%s)?<(?:\w+:)?v>([^<]*)' % _FORMULA)
_UNCALCULATED_CELL = re.compile(
    rb'<(?:\w+:)?c (?![^>]*t="str")([^>]*)>%s(?:<v ?/>|<v></v>)?</(?:\w+:)?c>' % _FORMULA
)
_SHARED_CELL = re.compile(rb'\bt="s"[^>]*>\s*<(?:\w+:)?v>(\d+)')
_ADDRESS = re.compile(rb'\br="([A-Z]+)(\d+)"')


class XlsxPackage:
    """The zip archive behind an xlsx workbook."""

    MAIN_PART = "xl/workbook.xml"

    def __init__(self, path: Path, allowance: Allowance) -> None:
        self._path, self._allowance = path, allowance
        with ZipFile(path) as archive:
            workbook = ElementTree.fromstring(archive.read(self.MAIN_PART))
            links = read_links(archive.read("xl/_rels/workbook.xml.rels"))
            shared = shared_text_members(archive)
        self._members = {
            sheet.attrib["name"]: links[link]
            for sheet in workbook.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id")
        }
        settings = workbook.find("{*}workbookPr")
        is_1904 = settings is not None and settings.get("date1904") in ("1", "true")
        self.day_zero = excel_day_zero(is_1904=is_1904)
        texts = (
            text
            for member in shared
            for xml in self._blocks(member, b"si>")
            for text in re.split(rb"</(?:\w+:)?si>|<(?:\w+:)?si ?/>", xml)[:-1]
        )
        self._long_texts = long_texts(texts)

    def survey(self, sheet: str) -> Survey:
        """Scan a sheet."""
        survey, size = Survey(self._allowance.place, sheet), 0
        for xml in self._blocks(self._members[sheet], b"row>"):
            if self._long_texts:
                size += sum(self._long_texts.get(int(at), 0) for at in _SHARED_CELL.findall(xml))
                self._allowance.check(size)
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

    def _blocks(self, member: str, element: bytes) -> Iterator[bytes]:
        """A file's XML in pieces, each of which ends where such an element does."""
        with ZipFile(self._path) as archive, archive.open(member) as stream:
            rest = b""
            while block := stream.read(2**22):
                whole, end, rest = (rest + block).rpartition(element)
                yield whole + end


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
