"""Numbers as people and programs write them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from crosscred.columnar import Bools, Floats, Ints
from crosscred.config import DecimalMark
from crosscred.sources.cells._parsed import Parsed
from crosscred.sources.formats._grid import Cells, fullmatch

MISSING = r"(?i)|\.|NA|N/A|#N/A|NULL|\(null\)|NaN|None|<NA>|\\N"
NOT_A_NUMBER = "The value is not a number."

_CODES = (
    "AUD|BGN|BRL|CAD|CHF|CNY|CZK|DKK|EUR|GBP|HKD|HUF|ILS|INR|ISK|JPY|KRW|MXN|NOK|NZD|PLN|RON|RUB|"
    "SEK|SGD|TRY|USD|ZAR"
)
_CURRENCY = rf"(?:US|[ACR])?[$€£¥₹₩₺₽₪]|{_CODES}|[Kk]r\.?|zł|Kč|Ft|Fr\.|lei"
_SAME_CURRENCY = {"EUR": "€", "GBP": "£", "USD": "$", "US$": "$", "PLN": "zł", "CZK": "Kč"}
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_SPACE = "[ \xa0\u2009\u202f]"
_DASH = rf"^({_CURRENCY})?{_SPACE}*[-–—−](?:[.,]?--?)?{_SPACE}*({_CURRENCY})?$"
"""An accountant's zero."""
_DECIMALS = 8
"""A sum is rounded, so that 0.1 + 0.2 - 0.3 is a claim without cost."""
_DECISIVE_RATIO = 20
"""How many numbers must show one decimal mark for each that shows the other."""


@dataclass(frozen=True)
class Numbers:
    """A column read both ways. `1.234` has two values, `1.5` only one and `12` the same twice.

    Attributes:
        cells: The column.
        values: (spellings,) for each decimal mark; NaN where it gives no number.
        is_missing: (spellings,) Blank, or a word that stands for blank.
        currencies: The currencies that its cells name.
    """

    cells: Cells
    values: dict[DecimalMark, Floats]
    is_missing: Bools
    currencies: frozenset[str]

    @classmethod
    def read(cls, cells: Cells, *, dash_is_zero: bool = False) -> Self:
        """Read each spelling with a decimal point and with a decimal comma."""
        text = cells.spellings
        if dash_is_zero:
            text = text.str.replace(_DASH, r"\1 0 \2", regex=True).str.strip()
        is_plain = text.str.fullmatch(r"-?[0-9][0-9.,]*").to_numpy(bool)
        formatted = text[~is_plain]
        bare = (
            text.mask(~is_plain, _strip_formatting(to_half_width(formatted)))
            if len(formatted)
            else text
        )
        point = _to_floats(bare, decimal=".", thousands=",")
        comma = np.where(cells.is_typed, point, _to_floats(bare, decimal=",", thousands="."))
        is_missing = np.zeros(len(text), bool)
        is_missing[~is_plain] = formatted.str.fullmatch(MISSING)
        amounts = formatted[np.isfinite(np.fmax(point, comma))[~is_plain]]
        signs = amounts.str.replace(rf"^.*?({_CURRENCY}).*$|^.*$", r"\1", regex=True).unique()
        currencies = {
            _SAME_CURRENCY.get(sign, sign) for sign in signs if sign and "kr" not in sign.lower()
        }
        return cls(cells, {".": point, ",": comma}, is_missing, frozenset(currencies))

    @classmethod
    def added(cls, cells: Cells, parts: Sequence[Self]) -> Self:
        """Add up the columns that stand side by side in `cells`. A blank among numbers is 0."""
        rows = cells.examples
        places = [(part, part.cells.codes[rows]) for part in parts]
        is_missing = np.all([part.is_missing[at] for part, at in places], axis=0)

        def total(mark: DecimalMark) -> Floats:
            terms = [np.where(part.is_missing, 0, part.values[mark])[at] for part, at in places]
            return np.where(is_missing, np.nan, np.sum(terms, axis=0).round(_DECIMALS))

        currencies = frozenset().union(*(part.currencies for part in parts))
        return cls(cells, {".": total("."), ",": total(",")}, is_missing, currencies)

    @property
    def is_number(self) -> Bools:
        """(spellings,) Whether either mark gives a number."""
        return ~np.isnan(np.fmax(self.values["."], self.values[","]))

    @property
    def is_ambiguous(self) -> Bools:
        """(spellings,) Whether the two marks give two different numbers."""
        return np.abs(self.values["."] - self.values[","]) > 0

    @property
    def votes(self) -> Ints:
        """How many cells are numbers only with a decimal point, and only with a comma."""
        point, comma = np.isnan(self.values["."]), np.isnan(self.values[","])
        counts = self.cells.counts
        return np.array([counts[comma & ~point].sum(), counts[point & ~comma].sum()])

    def parse(self, mark: DecimalMark, *, is_whole: bool = False) -> Parsed:
        """The values under one decimal mark."""
        values = pd.Series(self.values[mark])
        name = "point" if mark == "." else "comma"
        faults = {
            NOT_A_NUMBER: pd.Series(~self.is_number & ~self.is_missing),
            f"The value is not a number with a decimal {name}, as the source's others are.": (
                values.isna() & self.is_number
            ),
        }
        if is_whole:
            is_broken = (values % 1 > 0) | (values.abs() >= 2**31)
            faults["The value is not a whole number, or is far too large."] = is_broken
            return Parsed(values.mask(is_broken).astype("Int64"), faults)
        return Parsed(values, faults)


def shown_mark(columns: Iterable[Numbers]) -> DecimalMark | None:
    """The decimal mark that columns show beyond doubt, if they do."""
    point, comma = sum((column.votes for column in columns), np.zeros(2, int))
    if point >= _DECISIVE_RATIO * comma:
        return "."
    return "," if comma >= _DECISIVE_RATIO * point else None


def to_half_width(text: pd.Series) -> pd.Series:
    """Full-width digits and signs, as East Asian keyboards type them, in their usual form."""
    is_wide = fullmatch(text, ".*[\uff01-\uff5e].*")
    return text.mask(is_wide, text[is_wide].str.translate(_NARROW)) if is_wide.any() else text


def _strip_formatting(text: pd.Series) -> pd.Series:
    """Take off a currency, and write every kind of negative with a minus in front."""
    steps = (
        ("[−–]", "-"),
        (rf"^([-+(]?){_SPACE}*(?:{_CURRENCY}){_SPACE}*", r"\1"),
        (rf"{_SPACE}*(?:{_CURRENCY}){_SPACE}*([-)]?)$", r"\1"),
        (r"([.,])--?$", r"\1"),  # 1.234,- has no cents
        (rf"^\({_SPACE}*([0-9.,].*?){_SPACE}*\)$", r"-\1"),
        (r"^([0-9.,].*)-$", r"-\1"),
        (rf"^(?:\+|(-)){_SPACE}*", r"\1"),
        (rf"{_SPACE}|’", "'"),
    )
    for pattern, replacement in steps:
        text = text.str.replace(pattern, replacement, regex=True)
    return text


def _to_floats(text: pd.Series, *, decimal: str, thousands: str) -> Floats:
    group = f"[{thousands}']"
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    pattern = rf"^-?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?$"
    spellings = pa.array(text, pa.large_string())
    numbers = pc.if_else(pc.match_substring_regex(spellings, pattern), spellings, None)
    for old, new in ((thousands, ""), ("'", ""), (",", ".")):
        numbers = pc.replace_substring(numbers, old, new)
    values: Floats = numbers.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.abs(values) < 1e100, values + 0.0, np.nan)  # + 0.0 turns -0 into 0
