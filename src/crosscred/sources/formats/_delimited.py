"""Delimited text, read with Arrow."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.csv

from crosscred.columnar import Ints, in_parallel
from crosscred.core import DataError
from crosscred.sources.formats._batches import Batch, Grid
from crosscred.sources.formats._cut_off import COMPARED_ROWS, ends_mid_row
from crosscred.sources.formats._grid import PADDING, Cells
from crosscred.sources.formats._limits import is_overlong, limit_columns, overlong_cell
from crosscred.sources.formats._pasted import refuse_glued_header
from crosscred.sources.formats._request import HEADER_SEARCH_ROWS, Request
from crosscred.sources.formats._text import Text

_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}


@dataclass(frozen=True)
class _Layout:
    """The header, the line on which it ends, and how many cells the rows below it have."""

    separator: str
    header: list[str]
    header_line: int
    width: int


def open_delimited(text: Text, request: Request) -> Grid:
    """Find a text file's separator and header."""
    layout = _find_layout(text.head, text.place, request)
    limit_columns(text.place, layout.width)
    form = (
        text.form,
        f"{_SEPARATORS.get(layout.separator, repr(layout.separator))}-separated",
        f"header in row {layout.header_line}",
    )
    return Grid(
        layout.header,
        _batches(text, layout),
        form,
        favours_point=layout.separator == ",",
        is_code_page_assumed=text.encoding is None,
    )


def _find_layout(head: str, place: str, request: Request) -> _Layout:
    declared = re.match(r'"?sep=([^\w\n"])"?', head, re.IGNORECASE)
    separators = [declared[1]] if declared and declared[1].isascii() else list(_SEPARATORS)
    layouts = [_split_head(head, separator, place, request) for separator in separators]
    return max(
        layouts,
        key=lambda layout: (
            request.count_matches(layout.header),
            len(layout.header),
            -layout.header_line,
        ),
    )


def _split_head(head: str, separator: str, place: str, request: Request) -> _Layout:
    reader = csv.reader(io.StringIO(head), delimiter=separator)
    rows: list[list[str]] = []
    last_lines = []
    try:
        for row in islice(reader, HEADER_SEARCH_ROWS):
            rows.append([cell.strip(PADDING + '"') for cell in row])
            last_lines.append(reader.line_num)
    except csv.Error:  # an overlong cell, which the reading of the rows will place
        if not rows:
            limit_columns(place, max(map(head.partition("\n")[0].count, _SEPARATORS)) + 1)
            raise overlong_cell(place, 1) from None
    at = request.find_header(rows)
    header = rows[at]
    named = max((position + 1 for position, name in enumerate(header) if name), default=1)
    # The header and the rows may differ by separators at the end of every line.
    widths = Counter(len(row) for row in rows[at + 1 :] if any(row) and not any(row[len(header) :]))
    usual = max(widths, key=lambda width: (widths[width], width == len(header)), default=0)
    return _Layout(separator, header, last_lines[at], usual if usual >= named else len(header))


def _batches(text: Text, layout: _Layout) -> Iterator[Batch]:
    """A batch for each block. A record whose quotes are open at a block's end joins the next."""
    line, rest = layout.header_line + 1, b""
    for number, lines in enumerate(text.blocks()):
        below = rest + lines if number else _after(lines, layout.header_line)
        if not below:
            continue
        block = _Block(below, line, text.place, layout)
        batch, whole_lines = block.read()
        rest = _after(below, whole_lines) if block.is_open else b""
        line += whole_lines
        yield batch
    if rest:
        raise _unclosed_quote(text.place, line)


@dataclass
class _Block:
    """Some lines below the header. Arrow reads the regular records, and Python the others.

    Attributes:
        text: The lines.
        first_line: The number of the first.
        place: The file's name in messages.
        layout: The file's.
        is_open: After `read`: whether the last record runs on beyond these lines.
    """

    text: bytes
    first_line: int
    place: str
    layout: _Layout
    is_open: bool = False

    def read(self) -> tuple[Batch, int]:
        """Return the whole records, and how many lines they take."""
        is_unended = not self.text.endswith(b"\n")
        count = self.text.count(b"\n") + is_unended
        ends_in_quotes = self._ends_in_quotes()
        columns, irregular = self._parse(self.text)
        lines = np.arange(self.first_line, self.first_line + count + 1)
        if len(columns[0]) + len(irregular) != count or (ends_in_quotes and not is_unended):
            lines = self._first_lines()
            if self.is_open:
                open_record = _after(self.text, lines[-1] - self.first_line)
                columns, irregular = self._parse(self.text[: -len(open_record)])
        batch = self._to_batch(columns, irregular, lines[:-1])
        is_last_alone = len(lines) > 1 and lines[-2] == self.first_line + count - 1
        if is_unended and is_last_alone and (ends_in_quotes or self._ends_mid_row()):
            batch = replace(batch, cut_row=self.first_line + count - 1)
        return batch, int(lines[-1]) - self.first_line

    def _parse(self, text: bytes) -> tuple[list[pa.Array], dict[int, str]]:
        """The columns of the records that have the usual width, and the others by position."""
        names = [str(position) for position in range(self.layout.width)]
        irregular: dict[int, str] = {}
        if not text:
            return [pa.array([], pa.string()) for _ in names], irregular

        def set_aside(row: pa.csv.InvalidRow) -> str:
            irregular[row.number - 1] = row.text
            return "skip"

        table = pa.csv.read_csv(
            pa.BufferReader(text),
            # Only a single thread knows the number of a row that it sets aside.
            pa.csv.ReadOptions(use_threads=False, block_size=len(text) + 8, column_names=names),
            pa.csv.ParseOptions(
                delimiter=self.layout.separator,
                newlines_in_values=b'"' in text,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            pa.csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.string())),
        )
        return [column.combine_chunks() for column in table.columns], irregular

    def _to_batch(self, columns: list[pa.Array], irregular: dict[int, str], lines: Ints) -> Batch:
        header = self.layout.header
        is_ragged = np.zeros(len(lines), bool)
        if irregular:
            positions, widths = np.array(list(irregular)), [self.layout.width, len(header)]
            rows = list(map(self._split_irregular, irregular.values(), lines[positions]))
            is_ragged[positions] = ~np.isin([len(row) for row in rows], widths)
            columns = _merge(columns, rows, positions, max(widths))
        for column in columns:
            if (is_long := is_overlong(column)).any():
                raise overlong_cell(self.place, lines[is_long][0])
        cells = in_parallel(self._to_cells, columns, rows=len(lines))
        for surplus in cells[len(header) :]:
            is_ragged |= ~surplus.is_blank
        is_empty = np.ones(len(lines), bool)
        for column in cells:
            if is_empty.any():
                is_empty &= column.is_blank
        cells += [Cells.blank(len(lines)) for _ in header[len(cells) :]]
        batch = Batch.of(lines, cells[: len(header)], is_ragged)
        return batch.take(~is_empty) if is_empty.any() else batch

    def _to_cells(self, column: pa.Array) -> Cells:
        """Take off the quotes that padding hid from the parser, and those of Excel's `="007"`."""
        cells = Cells.of_text(column)
        if not cells.spellings.str.endswith('"').any():
            return cells
        return replace(
            cells, spellings=cells.spellings.str.replace('^=?"(.*)"$', r"\1", regex=True)
        )

    def _split_irregular(self, record: str, line: int) -> list[str]:
        if len(record) > csv.field_size_limit():
            raise overlong_cell(self.place, line)
        row, header = self._split(record), self.layout.header
        if len(row) == 2 * len(header) - 1:
            refuse_glued_header(row, header, f"{self.place}, row {line}")
        return row

    def _split(self, record: str) -> list[str]:
        return next(csv.reader([record], delimiter=self.layout.separator, skipinitialspace=True))

    def _last_lines(self, count: int) -> list[str]:
        tail = self.text[-csv.field_size_limit() + 1 :].decode(errors="ignore")
        return tail.removesuffix("\n").rsplit("\n", count)[-count:]

    def _ends_in_quotes(self) -> bool:
        """Whether the last line, read alone, leaves a quotation mark open."""
        reader = csv.reader([self._last_lines(1)[0] + "\n"], delimiter=self.layout.separator)
        return any(cell.endswith("\n") for cell in next(reader))

    def _ends_mid_row(self) -> bool:
        *earlier, last = (
            [cell.strip(PADDING) for cell in self._split(line)]
            for line in self._last_lines(COMPARED_ROWS)
        )
        return ends_mid_row(earlier, last, self.layout.width)

    def _first_lines(self) -> Ints:
        """The line on which each whole record begins, and then the line that follows them."""
        reader = csv.reader(
            io.StringIO(self.text.decode()), delimiter=self.layout.separator, strict=True
        )
        first_lines = [self.first_line]
        try:
            for record in reader:
                following = self.first_line + reader.line_num
                if following > first_lines[-1] + 1 and _holds_rows(record, self.layout):
                    raise DataError(
                        f"{self.place}, row {first_lines[-1]}: a quotation mark opens a cell that "
                        f"runs on to row {following - 1}, and takes in the rows between. Remove "
                        "the marks, or export the file with its text quoted."
                    )
                first_lines.append(following)
        except csv.Error as error:
            if "field limit" in str(error):
                raise overlong_cell(self.place, first_lines[-1]) from None
            if "end of data" not in str(error):
                raise _unclosed_quote(self.place, first_lines[-1]) from None
            self.is_open = True
        return np.array(first_lines)


def _after(text: bytes, lines: int) -> bytes:
    """The text without so many of its first lines."""
    return b"".join(text.split(b"\n", lines)[lines:])


def _merge(
    columns: Sequence[pa.Array], rows: Sequence[list[str]], positions: Ints, width: int
) -> list[pa.Array]:
    """Put rows of other widths among the regular ones. Any surplus goes into one last column."""
    padded = [[*(row + [""] * width)[:width], "".join(row[width:])] for row in rows]
    regular = len(columns[0])
    order = np.insert(
        np.arange(regular), positions - np.arange(len(rows)), regular + np.arange(len(rows))
    )
    blank = pa.nulls(regular, pa.string()).fill_null("")
    return [
        pa.concat_arrays([column, pa.array(cells, pa.string())]).take(order)
        for column, cells in zip_longest(columns, zip(*padded, strict=True), fillvalue=blank)
    ]


def _unclosed_quote(place: str, line: int) -> DataError:
    return DataError(
        f"{place}, row {line}: a quotation mark opens a cell and does not close it. Close it or "
        "remove it, or export the file again if it was cut off."
    )


def _holds_rows(record: Sequence[str], layout: _Layout) -> bool:
    """Whether a later line of a record has a row's cells, mostly shaped like those of its first."""
    shapes = re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", layout.separator.join(record)))
    first, *later = (line.split(layout.separator) for line in shapes.split("\n"))
    return any(
        len(cells) == layout.width and 2 * sum(map(str.__eq__, cells, first)) > layout.width
        for cells in later
    )
