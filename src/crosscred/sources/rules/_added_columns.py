"""Reading the columns added since the first release: whole if all values fit, or else not at all.

Such a column may be the user's, with another meaning, so it never rejects a row or stops a month.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import pandas as pd

from crosscred.config import DateOrder
from crosscred.core import DataError, counted
from crosscred.schema import Column
from crosscred.sources.cells._conventions import decide_marks, decide_order
from crosscred.sources.cells._dates import OPEN_ENDED, Dates
from crosscred.sources.cells._numbers import Numbers
from crosscred.sources.cells._parsed import Parsed
from crosscred.sources.cells._texts import parse_answers, parse_ids, parse_words
from crosscred.sources.formats._extract import Extract
from crosscred.sources.formats._request import Request
from crosscred.sources.rules._columns import find_invalid_cells
from crosscred.sources.shapes._rows import Rows

MAY_BE_OPEN = ("end_date", "cancel_date", "close_date")
"""The dates in which a placeholder, such as 9999-12-31, stands for none."""


def read_added_columns(
    rows: Rows,
    request: Request,
    extract: Extract,
    order: DateOrder | None,
    numbers: Mapping[str, Numbers],
    last_day: date,
) -> tuple[Rows, dict[str, str]]:
    """The rows with the added columns that fit, and why each of the others does not.

    Args:
        rows: One file's rows, labelled by their positions in `extract`. Only accepted ones count.
        request: Its entry of `[sources]`.
        extract: Its cells.
        order: The order of the source's other dates, if they show one.
        numbers: The file's other numbers, which may show the decimal mark.
        last_day: The month's. A row that is still here cannot have been booked after it.
    """
    if not extract.added:
        return rows, {}
    extract = extract.only(pd.RangeIndex(len(extract.row_numbers)).isin(rows.accepted.index))
    extract = replace(extract, columns=extract.columns | extract.added)
    columns, unread = {}, {}
    for name, cells in extract.added.items():
        try:
            parsed = _parse(request.added[name], request, extract, order, numbers)
        except DataError:  # its message would quote a cell
            unread[name] = "Its order of dates, decimal mark or currency is in doubt."
            continue
        values = cells.spread(parsed.values)
        faults = {
            reason: int(cells.counts[spellings.to_numpy(bool)].sum())
            for reason, spellings in parsed.faults.items()
            if spellings.any()
        } or {
            f"The value {fault}.": len(positions)
            for positions, _, fault in find_invalid_cells(request.table, values.to_frame(name))
        }
        if name == "booking_date" and not faults and (values > pd.Timestamp(last_day)).any():
            unread[name] = "Nearly all of its dates are after the month, like the day of an export."
        elif faults:
            unread[name] = " ".join(
                f"{counted(count, 'row')}: {reason}" for reason, count in faults.items()
            )
        else:
            columns[name] = values.array
    return replace(rows, accepted=rows.accepted.assign(**columns)), unread


def _parse(
    column: Column,
    request: Request,
    extract: Extract,
    order: DateOrder | None,
    numbers: Mapping[str, Numbers],
) -> Parsed:
    name, cells = column.name, extract.added[column.name]
    match column.kind:
        case "date":
            dates = Dates.read(cells, extract.day_zero)
            order = order or decide_order(request, [extract], [{name: dates}])
            parsed = dates.parse(order, may_be_open=name in MAY_BE_OPEN)
            return replace(parsed, values=parsed.values.mask(parsed.values >= OPEN_ENDED))
        case "integer" | "double":
            amounts = Numbers.read(cells)
            [marks] = decide_marks(request, [extract], [{name: amounts}], numbers.values())
            return amounts.parse(marks[name], is_whole=column.kind == "integer")
        case "boolean":
            return parse_answers(cells)
    if column.accepted_values:
        return parse_words(cells, tuple(column.accepted_values()))
    return parse_ids(cells)
