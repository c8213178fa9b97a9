"""An xlsb workbook's calendar, and the extent and the failed formulas of its sheets."""

import struct
from collections.abc import Iterator
from io import BufferedReader
from pathlib import Path
from typing import BinaryIO
from zipfile import ZipFile

from crosscred.sources.formats._limits import Allowance
from crosscred.sources.formats._workbooks._survey import (
    ERROR_CODES,
    Survey,
    excel_day_zero,
    long_texts,
    read_links,
    shared_text_members,
)

_ROW, _SHARED_CELL, _SHARED_TEXT, _PROPERTIES, _SHEET = 0, 7, 19, 153, 156
_FILLED_CELLS = range(2, 12)
_FAILED_CELLS = (3, 11)
"""The types of the records that are looked at."""


class XlsbPackage:
    """The zip archive behind an xlsb workbook."""

    MAIN_PART = "xl/workbook.bin"

    def __init__(self, path: Path, allowance: Allowance) -> None:
        self._path, self._allowance = path, allowance
        self._members: dict[str, str] = {}
        self.day_zero = excel_day_zero(is_1904=False)
        with ZipFile(path) as archive:
            links = read_links(archive.read("xl/_rels/workbook.bin.rels"))
            shared = shared_text_members(archive)
        for kind, data in self._records(self.MAIN_PART):
            if kind == _PROPERTIES:
                self.day_zero = excel_day_zero(is_1904=bool(data[0] & 1))
            elif kind == _SHEET:
                link, rest = _split_text(data[8:])
                self._members[_split_text(rest)[0]] = links.get(link, "")
        self._long_texts = long_texts(
            data
            for member in shared
            for kind, data in self._records(member)
            if kind == _SHARED_TEXT
        )

    def survey(self, sheet: str) -> Survey:
        """Scan a sheet."""
        survey, row, size = Survey(self._allowance.place, sheet), 0, 0
        for kind, data in self._records(self._members[sheet]):
            if kind == _ROW:
                (row,) = struct.unpack_from("<I", data)
            elif kind in _FILLED_CELLS:
                (column,) = struct.unpack_from("<I", data)
                survey.reach(row + 1, column + 1)
                if kind in _FAILED_CELLS:
                    survey.fail(row, column, ERROR_CODES.get(data[8], "#VALUE!"))
                elif kind == _SHARED_CELL and self._long_texts:
                    size += self._long_texts.get(struct.unpack_from("<I", data, 8)[0], 0)
                    self._allowance.check(size)
        return survey

    def _records(self, member: str) -> Iterator[tuple[int, bytes]]:
        with ZipFile(self._path) as archive, archive.open(member) as packed:
            stream = BufferedReader(packed)  # type: ignore[type-var]
            while stream.peek(1):
                kind, size = _read_number(stream), _read_number(stream)
                if len(data := stream.read(size)) < size:
                    raise EOFError
                yield kind, data


def _read_number(stream: BinaryIO) -> int:
    """A number of up to four bytes, with seven bits in each. The eighth says that more follow."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte = stream.read(1)[0]
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number


def _split_text(data: bytes) -> tuple[str, bytes]:
    """The text at the start, which follows its length in characters, and the rest."""
    end = 4 + 2 * struct.unpack_from("<I", data)[0]
    return data[4:end].decode("utf-16-le"), data[end:]
