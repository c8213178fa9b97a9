"""Text whose columns have the widths that the entry gives."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crosscred.sources.formats._batches import Batch, Grid
from crosscred.sources.formats._cut_off import COMPARED_ROWS, ends_mid_row
from crosscred.sources.formats._grid import PADDING, Cells
from crosscred.sources.formats._headers import fold
from crosscred.sources.formats._limits import limit_columns
from crosscred.sources.formats._request import HEADER_SEARCH_ROWS, Request
from crosscred.sources.formats._text import Text, split_lines

_TOO_LONG = "The line is longer than the widths add up to. Give every column its width."


def open_fixed_width(text: Text, request: Request) -> Grid:
    """Cut each line into the columns of `widths`. A header line is optional."""
    header = list(request.source.widths)
    limit_columns(text.place, len(header))
    spans = list(pairwise([0, *accumulate(request.source.widths.values())]))
    skipped = _count_header_lines(text.head, header, spans)
    return Grid(
        header,
        _batches(text, spans, skipped),
        (text.form, "fixed width", f"data from row {skipped + 1}"),
        is_code_page_assumed=text.encoding is None,
        why_ragged=_TOO_LONG,
    )


def _count_header_lines(head: str, names: Sequence[str], spans: Sequence[tuple[int, int]]) -> int:
    """The lines down to a header, whose names may be cut to their widths, and a rule below it."""
    lines = head.split("\n", HEADER_SEARCH_ROWS)[:HEADER_SEARCH_ROWS]
    for at, line in enumerate(lines):
        cells = [fold(line[start:end]) for start, end in spans]
        named = [
            len(cell) > 1 and fold(name).startswith(cell)
            for name, cell in zip(names, cells, strict=True)
        ]
        if 2 * sum(named) > len(names):
            is_ruled = re.fullmatch(r"[-=+| ]+", "".join(lines[at + 1 : at + 2]))
            return at + (2 if is_ruled else 1)
        if 2 * sum(bool(re.search(r"\d", cell)) for cell in cells) > len(names):
            break  # rows have begun, so a later header is that of a second page
    return 0


def _batches(text: Text, spans: Sequence[tuple[int, int]], skipped: int) -> Iterator[Batch]:
    first = 1
    for block in text.blocks():
        lines = split_lines(block)
        numbers, first = np.arange(first, first + len(lines)), first + len(lines)
        is_kept = (numbers > skipped) & np.asarray(pc.not_equal(pc.utf8_trim(lines, PADDING), ""))
        if not len(lines := lines.filter(is_kept)):
            continue
        *columns, surplus = map(Cells.of_text, _cut(lines, spans, is_utf8=text.encoding == "utf-8"))
        batch = Batch.of(numbers[is_kept], columns, ~surplus.is_blank)
        is_cut_off = is_kept[-1] and not block.endswith(b"\n") and _is_cut_off(lines, spans)
        yield replace(batch, cut_row=first - 1 if is_cut_off else None)


def _cut(lines: pa.Array, spans: Sequence[tuple[int, int]], *, is_utf8: bool) -> list[pa.Array]:
    """The columns, and then the rest of each line. Some programs count bytes, not characters."""
    total = spans[-1][1]
    spans = [*spans, (total, 2**30)]
    if is_utf8 and pc.all(pc.equal(pc.binary_length(lines), total)).as_py():
        raw = lines.view(pa.binary())
        with suppress(pa.ArrowInvalid):  # a letter would be cut in two, so bytes are not meant
            return [pc.binary_slice(raw, *span).cast(pa.string()) for span in spans]
    return [pc.utf8_slice_codeunits(lines, *span) for span in spans]


def _is_cut_off(lines: pa.Array, spans: Sequence[tuple[int, int]]) -> bool:
    """Whether the last line is shorter than all before it, and begins as they do."""
    *earlier, last = tail = lines[max(len(lines) - COMPARED_ROWS, 0) :].to_pylist()
    if not earlier or len(last.encode()) >= min(map(len, earlier)):
        return False
    *rows, cells = ([line[start:end].strip() for start, end in spans] for line in tail)
    begun = sum(start < len(last) for start, _ in spans)
    is_full_length = {len(line) for line in earlier} == {spans[-1][1]}
    if begun == len(spans) and is_full_length and len(earlier) > 1:
        begun -= 1
    return ends_mid_row(rows, cells[:begun], len(spans))
