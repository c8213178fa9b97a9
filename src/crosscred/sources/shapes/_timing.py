"""When each row became known."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Days
from crosscred.config import DateOrder
from crosscred.sources.cells._dates import OPEN_ENDED, Dates, parse_years
from crosscred.sources.formats._extract import Extract
from crosscred.sources.formats._grid import Cells
from crosscred.sources.formats._layouts import LAYOUT_DATES
from crosscred.sources.formats._request import Request

DATED_BY = {
    "policies": "start_date",
    "claims": "loss_date",
    "experience": "year",
    "contacts": "contact_date",
    "renewals": "renewal_date",
}
"""The column that dates every row of a table."""

_KNOWN_FROM = (*DATED_BY.values(), "report_date", "valuation_date", "valid_from")
"""A row is known from the latest of these that it has."""


@dataclass(frozen=True)
class Timing:
    """A file's rows in time.

    Attributes:
        is_later: (rows,) Whether a date that can be read puts the row after the month.
        valued_later: How many rows are later by their valuation date alone.
        span: The first and the last day that any row names, if one does.
    """

    is_later: Bools
    valued_later: int
    span: tuple[date, date] | None


def dated_by(request: Request) -> str | None:
    """Return the column that dates every row of a source, if its table has one."""
    return LAYOUT_DATES.get(request.source.layout or "") or DATED_BY.get(request.table.name)


def find_later(
    request: Request, extract: Extract, order: DateOrder | None, last_day: date
) -> Timing:
    """Find the rows that became known after `last_day`."""
    is_later = np.zeros(len(extract.row_numbers), bool)
    is_valued_later = is_later.copy()
    named = [np.zeros(0, "datetime64[D]")]
    for name in (*_KNOWN_FROM, "end_date"):
        if name not in extract.columns or name not in request.columns:
            continue
        cells = extract.columns[name]
        if name == "year":
            days = _year_starts(cells, 1) - 1
            named.append(_year_starts(cells, 0))
        else:
            days = Dates.read(cells, extract.day_zero).parse(order).values.to_numpy("datetime64[D]")
        named.append(days)
        if name == "valuation_date":
            is_valued_later = (days > np.datetime64(last_day))[cells.codes]
        elif name != "end_date":
            is_later |= (days > np.datetime64(last_day))[cells.codes]
    real = pd.Series(np.concatenate(named))
    real = real[real.between(pd.Timestamp("1900-01-01"), OPEN_ENDED, inclusive="left")]
    span = (real.min().date(), real.max().date()) if len(real) else None
    return Timing(is_later | is_valued_later, int((is_valued_later & ~is_later).sum()), span)


def _year_starts(cells: Cells, years_on: int) -> Days:
    years = parse_years(cells).values.to_numpy(float, na_value=np.nan) - 1970 + years_on
    return np.asarray(years.astype("datetime64[Y]"), "datetime64[D]")
