"""When each row became known."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Days
from crosscred.config import DateOrder
from crosscred.core import DataError
from crosscred.sources.cells._conventions import decide_order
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

_KNOWN_FROM = (
    *DATED_BY.values(),
    *LAYOUT_DATES.values(),
    "report_date",
    "valuation_date",
    "valid_from",
    "booking_date",
)
"""A row is known from the latest of these that it has."""
_ENOUGH_ROWS = 20
_NEARLY_ALL = 0.9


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
    if "booking_date" in extract.added:
        known = extract.only(~is_later & ~is_valued_later)
        is_later[~is_later & ~is_valued_later] = _is_booked_later(request, known, order, last_day)
    real = pd.Series(np.concatenate(named))
    real = real[real.between(pd.Timestamp("1900-01-01"), OPEN_ENDED, inclusive="left")]
    span = (real.min().date(), real.max().date()) if len(real) else None
    return Timing(is_later | is_valued_later, int((is_valued_later & ~is_later).sum()), span)


def _is_booked_later(
    request: Request, extract: Extract, order: DateOrder | None, last_day: date
) -> Bools:
    """(rows,) By a `booking_date` that the settings do not name, if it can be one.

    It cannot if it has other values than dates, or if nearly all rows would be booked later: that
    is the day of the export.
    """
    cells, none = extract.added["booking_date"], np.zeros(len(extract.row_numbers), bool)
    dates = Dates.read(cells, extract.day_zero)
    try:
        columns = replace(extract, columns={"booking_date": cells})
        parsed = dates.parse(order or decide_order(request, [columns], [{"booking_date": dates}]))
    except DataError:
        return none
    is_later = (parsed.values > pd.Timestamp(last_day)).to_numpy()[cells.codes]
    is_unfit = np.any(list(parsed.faults.values()), axis=0)[cells.codes]
    is_dated = extract.columns[dated_by(request) or ""].match(r".*\d.*")
    is_of_export = is_later.sum() >= max(_ENOUGH_ROWS, _NEARLY_ALL * len(none))
    return none if is_of_export or (is_unfit & is_dated).any() else is_later


def _year_starts(cells: Cells, years_on: int) -> Days:
    years = parse_years(cells).values.to_numpy(float, na_value=np.nan) - 1970 + years_on
    return np.asarray(years.astype("datetime64[Y]"), "datetime64[D]")
