"""Dates as people and programs write them."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import Self, get_args

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Days
from crosscred.config import DateOrder
from crosscred.sources.cells._numbers import MISSING, to_half_width
from crosscred.sources.cells._parsed import Parsed
from crosscred.sources.formats._grid import Cells

OPEN_ENDED = pd.Timestamp("2999-01-01")
"""From this day on, an end date means that there is none."""

_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
_MISSING_DATE = r"(?i)|\.|NA|N/A|NULL|\(null\)|NaN|NaT|None|<NA>|\\N|[-–—]"
_LOW_DATE = (
    r"0[-0./: ]*|[-./ ]+|(?:0001|1753|1900)[-./]?0?1[-./]?0?1|1899[-./]?12[-./]?3[01]|"
    r"0?1[-./]?(?:0?1|(?i:jan))[-./]?(?:0001|1753|1900)|"
    r"(?:3[01][-./]?(?:12|(?i:dec))|12[-./]3[01])[-./]?1899|00[-./]01[-./]1900|0?1/0?0/1900"
)
"""Zeros, and the first days of DB2, .NET, SQL Server and Excel. They stand for no date."""
_HIGH_DATE = re.compile(
    r"9{6}|9{8}|9999[-./]99[-./]99|99[-./]99[-./](?:99)?99|infinity|10000-01-.*"
)
"""Nines, and other ways to say never. SAS has two leap days fewer by 9999."""
_ZONE = r"(?: ?(?:Z|[A-Z]{3,4}|[A-Za-z]+/[A-Za-z_/]+))?(?: ?[-+]\d\d(?::?\d\d)?)?"
_TIME = (
    r"(?:(?:T|:|,? +)\d{1,2}:\d\d(?::\d\d(?:[.,:]\d+)?)?|"
    r"[- ]\d\d?\.\d\d\.\d\d(?:[.,]\d+)?|T\d{6}(?:\.\d+)?)"  # Oracle and DB2; compact ISO
    rf"(?: ?[AaPp]\.?[Mm]\.?)?{_ZONE}$"
)
_WEEKDAY = r"^(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +"
_MONTHS = (
    "january janvier januar januari jänner enero gennaio",
    "february février februar februari febrero fevereiro",
    "march mars märz mrz marts maart mrt marzo",
    "april avril abril",
    "may mai maj mei mayo maggio",
    "june juin juni junio giugno",
    "july juillet juli julio luglio",
    "august août augustus augusti agosto",
    "september septembre settembre",
    "october octobre oktober ottobre outubro",
    "november novembre",
    "december décembre dezember desember diciembre",
)
_MONTH_NUMBERS = {
    spelling: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
    if spelling != "jui"  # juin or juillet
}
_YEAR_FIRST = re.compile(
    r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)(?:\.0| ?[0-2]\d[0-5]\d[0-5]\d)?", re.ASCII
)
_ANY_ORDER = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)\.?", re.ASCII)
_NAMED_MONTH = re.compile(
    r"(?P<day>\d\d?)[-/. ]*(?P<month>[a-zäéû]+)[-/., ]*(?P<year>\d{4}|\d\d)", re.ASCII
)
_NAMED_MONTH_FIRST = re.compile(
    r"(?P<month>[a-z]+)\.? +(?P<day>\d\d?),? +(?P<year>\d{4})", re.ASCII
)
_SERIAL = re.compile(r"(?:\d{5}|29\d{5})(?:\.\d+)?", re.ASCII)  # the long ones are near 9999
_MILLISECONDS = re.compile(r"\d{7,8}00000", re.ASCII)  # since 1970, as pandas writes JSON
_MILLISECONDS_A_DAY = 86_400_000
_YEAR_LABEL = r"(?i)^(?:[a-z]?y|uwy|yr|gj|year|jahr|år)[-_. ]?(\d{4})$|^(\d{4}) ?(?:年|年度|년)$"
_FIRST_YEAR = 1900
_CENTURY_PIVOT = 69
_MIN_DISTINCT_DAYS = 5
_EPOCH = date(1970, 1, 1)
_NO_DAY = int(np.datetime64("NaT").view(np.int64))


@dataclass(frozen=True)
class Dates:
    """A column read in every order. A date that shows its own order is the same in all.

    Attributes:
        cells: The column.
        values: (spellings,) for each order; NaT where it gives no date.
        has_short_year: (spellings,) Like 01/02/03, in which nothing tells the year from the day.
    """

    cells: Cells
    values: dict[DateOrder, Days]
    has_short_year: Bools

    @classmethod
    def read(cls, cells: Cells, day_zero: date | None) -> Self:
        """Read each spelling, leaving out its time of day."""
        text = without_time(cells.spellings)
        codes, days = pd.factorize(text.mask(text.str.fullmatch(_LOW_DATE), ""))
        readings = [_read_as_numbers(day, day_zero) for day in days.tolist()]
        table = np.array(readings, np.int64).view("datetime64[D]").reshape(-1, len(_ORDERS))[codes]
        values = dict(zip(_ORDERS, table.astype("datetime64[ms]").T, strict=True))
        is_short = np.array(days.str.fullmatch(r"\d\d?[-/.] ?\d\d?[-/.] ?\d\d\.?"), bool)[codes]
        return cls(cells, values, is_short & ~np.isnat(table).all(axis=1))

    def fits_only(self, order: DateOrder) -> Bools:
        """(spellings,) Whether this is the only one of day first and month first to give a date."""
        other: DateOrder = "month_first" if order == "day_first" else "day_first"
        return ~np.isnat(self.values[order]) & np.isnat(self.values[other])

    @property
    def is_ambiguous(self) -> Bools:
        """(spellings,) Whether day first and month first give two different dates."""
        day_first, month_first = self.values["day_first"], self.values["month_first"]
        return (day_first < month_first) | (day_first > month_first)

    @property
    def is_half_converted(self) -> bool:
        """Whether just the days above 12 are text, as Excel leaves dates of a foreign order."""
        cells = self.cells
        is_text = (self.fits_only("day_first") | self.fits_only("month_first")) & ~cells.is_typed
        if not is_text.any() or (self.is_ambiguous & ~cells.is_typed).any():
            return False
        real = pd.Series(self.values["day_first"][cells.is_typed]).dropna()
        real = real[real < OPEN_ENDED]
        return bool((real.dt.day <= 12).all() and real.dt.day.nunique() >= _MIN_DISTINCT_DAYS)

    def parse(self, order: DateOrder | None, *, may_be_open: bool = False) -> Parsed:
        """The values in one order; None if the source has no date for which it matters."""
        values = pd.Series(self.values[order or "day_first"])
        text = self.cells.spellings
        is_unread = values.isna() & ~text.str.fullmatch(_MISSING_DATE)
        is_unread[is_unread] = ~without_time(text[is_unread]).str.fullmatch(_LOW_DATE).to_numpy(
            bool
        )
        is_serial = text.str.fullmatch(r"\d{5}(\.\d+)?")
        is_placeholder = (values >= OPEN_ENDED) & (not may_be_open)
        is_foreign = is_unread.sum() > max(values.notna().sum(), _MIN_DISTINCT_DAYS)
        cure = " If all dates are written like it, set date_format." if is_foreign else ""
        faults = {
            "The date stands for none, which only an end_date may. Leave it blank.": is_placeholder,
            f"The value is not a date.{cure}": is_unread & ~is_serial,
            "The value is a day number, which Excel and SAS count from different years. "
            "Export the column as dates.": is_unread & is_serial,
        }
        return Parsed(values.mask(is_placeholder), faults)


def without_time(text: pd.Series) -> pd.Series:
    """Return dates without their time of day and their day of the week."""
    return to_half_width(text).str.replace(f"{_WEEKDAY}|{_TIME}", "", regex=True)


def is_shortened_open_end(start: pd.Series, end: pd.Series) -> pd.Series:
    """Whether an end can only be 9999-12-31 with a two-digit year, as Oracle shows it."""
    return (end == pd.Timestamp("1999-12-31")) & (start > pd.Timestamp("2000-01-01"))


def parse_years(cells: Cells) -> Parsed:
    """Years, also as `2003.0`, `2,003`, `CY2003`, or a date in that year."""
    text = cells.spellings
    digits = to_half_width(text).str.replace(r"^(\d)[., ]?(\d{3})([.,]0+)?$", r"\1\2", regex=True)
    digits = digits.str.replace(_YEAR_LABEL, r"\1\2", regex=True)
    if (is_other := ~digits.str.fullmatch(r"[0-9]{4}")).any():
        dates = Dates.read(cells, None)
        days = pd.DatetimeIndex(np.fmin(dates.values["day_first"], dates.values["month_first"]))
        is_unsure = dates.has_short_year | (days >= OPEN_ENDED)
        in_year = pd.Series(days.year, dtype="Int64").astype("str").mask(is_unsure)
        digits = digits.mask(is_other, in_year)
    years = digits.where(digits.str.fullmatch(r"[0-9]{4}")).astype("Int64")
    return Parsed(years, {"The value is not a year.": years.isna() & ~text.str.fullmatch(MISSING)})


@lru_cache(maxsize=2**16)  # the same few thousand days stand in every column of every file
def _read_as_numbers(text: str, day_zero: date | None) -> tuple[int, ...]:
    return tuple((day - _EPOCH).days if day else _NO_DAY for day in _read(text.lower(), day_zero))


def _read(text: str, day_zero: date | None) -> tuple[date | None, ...]:
    """The date under each of the orders."""
    if (match := _ANY_ORDER.fullmatch(text)) and not _HIGH_DATE.fullmatch(text):
        first, second, third = match.groups()
        year_first = _date(first, second, third) if len(third) == 2 else None
        return _date(third, second, first), _date(third, first, second), year_first
    day = None
    if _HIGH_DATE.fullmatch(text):
        day = date.max
    elif match := _YEAR_FIRST.fullmatch(text):
        day = _date(*(part for part in match.groups() if part))
    elif match := _NAMED_MONTH.fullmatch(text) or _NAMED_MONTH_FIRST.fullmatch(text):
        day = _date(match["year"], str(_MONTH_NUMBERS.get(match["month"], 0)), match["day"])
    elif _MILLISECONDS.fullmatch(text) and not int(text) % _MILLISECONDS_A_DAY:
        day = _EPOCH + timedelta(milliseconds=int(text))
    elif day_zero and _SERIAL.fullmatch(text):
        day = day_zero + timedelta(min(int(float(text)), (date.max - day_zero).days))
    return (day,) * len(_ORDERS)


def _date(year: str, month: str, day: str) -> date | None:
    number = int(year)
    if len(year) <= 2:
        number += 1900 if number >= _CENTURY_PIVOT else 2000
    try:
        return date(number, int(month), int(day)) if number >= _FIRST_YEAR else None
    except ValueError:
        return None
