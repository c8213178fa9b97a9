"""A text file as blocks of whole lines, in UTF-8 with one kind of line end."""

import codecs
import re
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import pyarrow as pa
import pyarrow.compute as pc

from crosscred.core import DataError
from crosscred.sources.formats._encoding import decode_western, marked_encoding
from crosscred.sources.formats._grid import PADDING
from crosscred.sources.formats._limits import MAX_LINE_BYTES
from crosscred.sources.formats._request import Request

BLOCK_BYTES = 8 * 2**20
_LONE_RETURN = re.compile(rb"\r(?!\r?\n)")
_NUL_PADDING = re.compile(rb'\0(?<!\0\0)\0{0,254}(?=[,;\t|"\r\n])')
"""Some exports fill a cell up with NULs. A longer stretch is a hole in the file."""


@dataclass(frozen=True)
class Text:
    """A text file.

    Attributes:
        path: The file.
        place: Its name in messages.
        request: Its entry of `[sources]`.
        encoding: None for a code page that nothing names. That is read as cp1252, for
            `require_western` to judge by the cells in use.
    """

    path: Path
    place: str
    request: Request
    encoding: str | None

    @classmethod
    def open(cls, path: Path, place: str, request: Request) -> Self:
        """Find a file's encoding, and refuse a file that has no text."""
        with path.open("rb") as file:
            encoding = marked_encoding(file.read(200)) or request.source.encoding
        text = cls(path, place, request, encoding or ("utf-8" if _is_utf8(path) else None))
        if not text.head.strip(PADDING):
            raise DataError(f"{place} is empty. It needs a header row, even if it has no others.")
        return text

    @property
    def form(self) -> str:
        """The encoding, as `crosscred check` shows it."""
        return self.encoding or "cp1252 (assumed)"

    @cached_property
    def head(self) -> str:
        """The start of the text, which holds the header."""
        with closing(self.blocks()) as blocks:
            return next(blocks, b"")[: 2 * MAX_LINE_BYTES].decode(errors="ignore")

    def blocks(self) -> Generator[bytes, None, None]:
        """Yield the text. Every block ends with a line end, except perhaps the last."""
        decoder = codecs.getincrementaldecoder(self.encoding)() if self.encoding else None
        rest, lines = b"", 0
        with self.path.open("rb") as file:
            is_first, raw = True, file.read(BLOCK_BYTES)
            while raw:
                following = file.read(BLOCK_BYTES)
                try:
                    text = rest + self._to_utf8(raw, decoder, is_last=not following)
                except UnicodeError as error:
                    row = lines + raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
                    raise DataError(
                        f"{self.place}, row {row}: the text is not {self.encoding}. Save the file "
                        f"as UTF-8, or {self.request.cure('the right encoding')}."
                    ) from None
                self._limit_lines(text, lines)
                end = _end_of_lines(text) if following else len(text)
                block, rest = self._tidy(text[:end]), text[end:]
                if block := block.removeprefix(codecs.BOM_UTF8) if is_first else block:
                    yield block
                is_first, raw, lines = False, following, lines + block.count(b"\n")

    def _to_utf8(
        self, raw: bytes, decoder: codecs.IncrementalDecoder | None, *, is_last: bool
    ) -> bytes:
        if self.encoding in (None, "utf-8") and raw.isascii():
            if decoder:
                decoder.decode(raw[:1], is_last)  # fails if the last block left half a letter
            return raw
        return (decoder.decode(raw, is_last) if decoder else decode_western(raw)).encode()

    def _limit_lines(self, text: bytes, lines_before: int) -> None:
        """Refuse an endless line before it fills the memory."""
        for start in range(0, len(text) - MAX_LINE_BYTES + 1, MAX_LINE_BYTES):
            if all(text.find(end, start, start + MAX_LINE_BYTES) < 0 for end in (b"\n", b"\r")):
                row = lines_before + text.count(b"\n", 0, start) + 1
                raise DataError(
                    f"{self.place}, row {row}: the line is longer than the limit of 1 MB. "
                    "Check that the file is a table, and leave out columns of long text."
                )

    def _tidy(self, text: bytes) -> bytes:
        if b"\0" in text and self.request.source.widths:
            text = re.sub(rb"(?<!\0)\0{1,255}(?!\0)", lambda nuls: b" " * len(nuls[0]), text)
        if b"\0" in text and b"\0" in (text := _NUL_PADDING.sub(b"", text)):
            raise DataError(
                f"{self.place} is not a text file, or is damaged. Export it again as CSV."
            )
        return _LONE_RETURN.sub(b"\n", text).replace(b"\r", b"") if b"\r" in text else text


def split_lines(block: bytes) -> pa.Array:
    """Return a block's lines, without their ends."""
    whole = pa.array([block.removesuffix(b"\n")], pa.binary()).view(pa.string())
    return pc.split_pattern(whole, "\n").flatten()


def _end_of_lines(text: bytes) -> int:
    """Where the last whole line ends. A return at the very end may belong to a line feed."""
    return max(text.rfind(b"\n"), text.rstrip(b"\r").rfind(b"\r")) + 1


def _is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        with path.open("rb") as file:
            while block := file.read(BLOCK_BYTES):
                decoder.decode(block[:1] if block.isascii() else block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True
