"""Opening a source by what it holds, whatever its name ends in."""

import re
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from crosscred.core import CrosscredError, DataError
from crosscred.sources.formats._batches import Grid
from crosscred.sources.formats._delimited import open_delimited
from crosscred.sources.formats._fixed_width import open_fixed_width
from crosscred.sources.formats._limits import Allowance
from crosscred.sources.formats._origins import Origin
from crosscred.sources.formats._packing import (
    ZIP_MARKS,
    choose_member,
    decompress,
    extract_member,
    is_called,
    list_members,
)
from crosscred.sources.formats._pasted import realign
from crosscred.sources.formats._request import Request
from crosscred.sources.formats._suffixes import SUFFIXES
from crosscred.sources.formats._text import Text

WORKBOOK_MARKS = (*ZIP_MARKS, b"\xd0\xcf\x11\xe0")
_JSON_START = r'(?:\s*(?:#|//|```).*\n)*\s*(?:\[\s*)?\{\s*"'
_SAS_MARK = b"\xc2\xea\x81\x60"


@contextmanager
def open_grid(origin: Origin, request: Request, folder: Path) -> Iterator[Grid]:
    """Open a file or run a query, and apply the entry's `select`.

    Raises:
        CrosscredError: The source cannot be read. Damage may show only as the batches are read.
    """
    with refusing_damage(origin), ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory(prefix="crosscred-")))
        if origin.path is None:
            from crosscred.sources.formats._database import open_query

            grid = stack.enter_context(open_query(request, folder, origin.name))
        else:
            grid = _open_file(stack.enter_context(origin.local()), origin.name, request, scratch)
        stack.callback(_close, grid)
        if request.source.select:
            from crosscred.sources.formats._select import apply_select

            grid = stack.enter_context(apply_select(grid, origin.name, request, scratch))
        yield grid


@contextmanager
def refusing_damage(origin: Origin) -> Iterator[None]:
    """Turn what a library raises on a damaged file into a message that quotes none of it."""
    try:
        yield
    except (CrosscredError, MemoryError):
        raise
    except BaseException as error:  # each parser has its own, and a panic in Rust is no Exception
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        cause = getattr(error, "strerror", None) or "it is damaged, or still being written"
        raise DataError(
            f"{origin.name} cannot be read: {cause} ({type(error).__name__}). Export it again."
        ) from None


def _open_file(path: Path, place: str, request: Request, scratch: Path) -> Grid:
    allowance = Allowance(place, path.stat().st_size, request.max_unpacked_ratio)
    packing: tuple[str, ...] = ()
    if (members := list_members(path)) is not None:
        tables = [name for name in members if name.lower().endswith(SUFFIXES)]
        member = choose_member(members, tables, place, request)
        extract_member(path, member, scratch / "member", allowance)
        path, packing = scratch / "member", (f"{member!r} in a zip archive",)
        if is_called(member, request.source.sheet or ""):
            request = replace(request, source=request.source.model_copy(update={"sheet": None}))
    if method := decompress(path, scratch / "unpacked", allowance):
        path, packing = scratch / "unpacked", (*packing, method)
    grid = _open_unpacked(path, place, request, allowance)
    return replace(grid, form=(*packing, *grid.form))


def _open_unpacked(path: Path, place: str, request: Request, allowance: Allowance) -> Grid:
    """Open a file that is not packed. Readers with large libraries are imported on first use."""
    with path.open("rb") as file:
        start = file.read(16)
    if start.startswith(WORKBOOK_MARKS):
        from crosscred.sources.formats._workbook import open_workbook

        return realign(open_workbook(path, place, request, allowance), place)
    if start.startswith(b"PAR1"):
        from crosscred.sources.formats._parquet import open_parquet

        return open_parquet(path, place, allowance)
    if start.endswith(_SAS_MARK):
        from crosscred.sources.formats._sas import open_sas

        return open_sas(path, place, request, allowance)
    text = Text.open(path, place, request)
    if request.source.widths:
        return realign(open_fixed_width(text, request), place)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text.head, re.IGNORECASE):
        raise DataError(f"{place} is XML or a web page. Save the table as CSV or xlsx.")
    if re.match(_JSON_START, text.head):
        from crosscred.sources.formats._json_lines import open_json_lines

        return open_json_lines(text)
    return realign(open_delimited(text, request), place)


def _close(grid: Grid) -> None:
    """Let a reader that was not read to its end close its file."""
    if isinstance(grid.batches, Generator):
        grid.batches.close()
