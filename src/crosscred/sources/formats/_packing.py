"""Unpacking zip, gzip, bzip2 and xz into a temporary file, within `max_unpacked_ratio`."""

import bz2
import gzip
import lzma
from collections.abc import Callable
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from crosscred.core import ConfigError, DataError, listed, suggest
from crosscred.sources.formats._headers import fold
from crosscred.sources.formats._limits import Allowance
from crosscred.sources.formats._request import Request

ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")

_STREAMS: dict[bytes, tuple[str, Callable[[BinaryIO], BufferedIOBase]]] = {
    b"\x1f\x8b": ("gzip", lambda file: gzip.GzipFile(fileobj=file)),
    b"BZh": ("bzip2", bz2.BZ2File),
    b"\xfd7zXZ\0": ("xz", lzma.LZMAFile),
}
_WORKBOOK_PARTS = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
_BLOCK_BYTES = 2**20


def decompress(path: Path, target: Path, allowance: Allowance) -> str | None:
    """Write what a compressed stream holds, and return the method. None if the file is no such."""
    with path.open("rb") as file:
        start = file.read(8)
        mark = next((mark for mark in _STREAMS if start.startswith(mark)), None)
        if mark is None:
            return None
        method, opened = _STREAMS[mark]
        file.seek(0)
        size = path.stat().st_size
        with opened(file) as stream, target.open("wb") as unpacked:
            while block := stream.read(_BLOCK_BYTES):
                # Judging the share read so far stops a bomb long before it has filled a disk.
                allowance.check(unpacked.tell() + len(block), share_read=file.tell() / size)
                unpacked.write(block)
    return method


def list_members(path: Path) -> list[str] | None:
    """Return the files in a zip archive, or None if this is no archive, or is a workbook."""
    with path.open("rb") as file:
        if file.read(4) not in ZIP_MARKS:
            return None
    with ZipFile(path) as archive:
        names = archive.namelist()
    if any(part in names for part in _WORKBOOK_PARTS):
        return None
    return [
        name
        for name in names
        if not name.endswith("/")
        and not any(part.startswith((".", "__MACOSX", "~$")) for part in PurePosixPath(name).parts)
    ]


def choose_member(members: list[str], tables: list[str], place: str, request: Request) -> str:
    """Return the file that `sheet` names, else the only table, else the one named as the table.

    Args:
        members: All files in the archive.
        tables: Those of them whose ending is a table's.
        place: The archive's name in messages.
        request: Its entry of `[sources]`.
    """
    if not members:
        raise DataError(f"{place} is an empty archive. Export it again.")
    wanted, tables = request.source.sheet, tables or members
    if wanted and (named := [name for name in members if is_called(name, wanted)]):
        tables = named
    elif wanted and len(tables) > 1:
        raise ConfigError(f"{place} holds no file {wanted!r}. {suggest(wanted, members)}")
    tables = [name for name in tables if not _stem(name).startswith("readme")] or tables
    named = [name for name in tables if _stem(name) == request.table.name]
    is_continued = sum(_stem(name).startswith(request.table.name) for name in tables) > 1
    if len(tables) == 1 or (len(named) == 1 and not is_continued):
        return (named or tables)[0]
    raise DataError(
        f"{place}: the files {listed(map(repr, tables))} could each hold {request.table.name}. "
        f"With one entry for each file to read, {request.paste(sheet=(named or tables)[0])}"
    )


def is_called(member: str, name: str) -> bool:
    """Return whether a name is that of an archive's file, with or without its folder."""
    return name.casefold() in (member.casefold(), PurePosixPath(member).name.casefold())


def extract_member(path: Path, member: str, target: Path, allowance: Allowance) -> None:
    """Write one file of a zip archive."""
    with ZipFile(path) as archive:
        require_readable(info := archive.getinfo(member), allowance.place)
        allowance.check(info.file_size)  # zipfile reads no more than the size that is declared
        with archive.open(info) as stream, target.open("wb") as unpacked:
            while block := stream.read(_BLOCK_BYTES):
                unpacked.write(block)


def require_readable(member: ZipInfo, place: str) -> None:
    """Raise a DataError unless an archive's file can be unpacked a block at a time."""
    if member.flag_bits & 1:
        raise DataError(f"{place} has a password. Save it without one.")
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise DataError(f"{place} is not packed with zip's usual method, deflate. Unpack it.")


def _stem(member: str) -> str:
    return fold(PurePosixPath(member).name.partition(".")[0])
