"""How a file was understood. It describes later rows too, so it is shown and never stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Self

import numpy as np

from crosscred.columnar import Ints
from crosscred.config import DateOrder, DecimalMark, Source
from crosscred.schema import INPUTS
from crosscred.sources.cells._texts import parse_names
from crosscred.sources.formats._extract import Extract
from crosscred.sources.formats._grid import Cells
from crosscred.sources.formats._origins import Origin
from crosscred.sources.formats._request import Request
from crosscred.sources.shapes._timing import Timing

_NO_REQUEST = Request(INPUTS["policies"], Source())


@dataclass(frozen=True)
class Reading:
    """One file or query.

    Attributes:
        table: The input table that it feeds.
        source: Its name.
        form: Its format, encoding, separator, order of dates and decimal mark, if it has any.
        headers: The header of each column in use, by the column's name in the frame.
        unused: Its other headers.
        rows: How many rows it has below the header, not counting empty ones.
        later_rows: Those of them that became known after the month.
        valued_later: Those of the later rows that are later by their valuation date alone.
        products: The products that it names.
        unsure_amounts: The headers of amounts whose decimal point was taken for granted.
        span: The first and the last day that it names.
        unread: For each added column that it has and that is not read, the reason.
        request: Its entry of `[sources]`.
        origin: Where it was read from.
        order: The order of its dates, if any depends on it.
        day_zero: The day from which its serial dates count, if its format has them.
        row_numbers: Its rows that were known by the month's end, less those left out on purpose.
        cells: For those rows, the cells of each column in use, by its name in the frame.
        others: For those rows, the cells of each unused column that is not ignored, by header.
        cut_row: The row in whose middle the file ends, if it does.
        untraced: After a `select` whose rows cannot be traced to the file's: how many went in.
    """

    table: str
    source: str
    form: tuple[str, ...]
    headers: Mapping[str, str]
    unused: tuple[str, ...]
    rows: int
    later_rows: int
    valued_later: int
    products: tuple[str, ...]
    unsure_amounts: tuple[str, ...]
    span: tuple[date, date] | None
    unread: Mapping[str, str] = field(default_factory=dict)
    request: Request = field(default=_NO_REQUEST, repr=False, compare=False)
    origin: Origin = field(default=Origin("", None), compare=False)
    order: DateOrder | None = None
    day_zero: date | None = None
    row_numbers: Ints = field(default_factory=lambda: np.zeros(0, int), repr=False, compare=False)
    cells: Mapping[str, Cells] = field(default_factory=dict, repr=False, compare=False)
    others: Mapping[str, Cells] = field(default_factory=dict, repr=False, compare=False)
    cut_row: int | None = None
    untraced: int | None = None

    @property
    def entry(self) -> Source:
        """Its settings."""
        return self.request.source

    @classmethod
    def of(
        cls,
        request: Request,
        extract: Extract,
        timing: Timing,
        order: DateOrder | None,
        marks: Mapping[str, DecimalMark],
        unsure_amounts: Sequence[str],
        known: Extract | None = None,
    ) -> Self:
        """Describe a whole file, of which `known` holds the rows that are judged."""
        known, form = known or extract, list(extract.form)
        if timing.span and request.table.name != "experience":
            form.append(f"dates {order.replace('_', ' ')}" if order else "dates unambiguous")
        if request.source.end_date_exclusive:
            form.append("end dates exclusive")
        if marks:
            form.append("decimal comma" if "," in marks.values() else "decimal point")
        products = [request.source.product] if request.source.product else []
        if not products and "product" in extract.columns:
            names = parse_names(extract.columns["product"].take(~extract.is_left_out))
            products = sorted(set(names.values.dropna()))
        return cls(
            request.table.name,
            extract.name,
            tuple(form),
            extract.headers,
            extract.unused,
            len(extract.row_numbers),
            int(timing.is_later.sum()),
            timing.valued_later,
            tuple(products),
            tuple(extract.headers[name] for name in unsure_amounts),
            timing.span,
            extract.unread,
            request,
            extract.origin,
            order,
            extract.day_zero,
            known.row_numbers,
            known.columns | known.added,
            known.others,
            extract.cut_row,
            extract.untraced,
        )
