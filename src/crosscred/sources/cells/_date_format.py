"""Dates in the form that an entry's `date_format` gives."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from crosscred.config import DateOrder
from crosscred.sources.cells._dates import without_time
from crosscred.sources.formats._extract import Extract
from crosscred.sources.formats._grid import Cells
from crosscred.sources.formats._request import Request

_DIGITS = {"%d": 2, "%m": 2, "%y": 2, "%j": 3, "%Y": 4}


def apply_date_format(extract: Extract, request: Request) -> Extract:
    """Return the extract with the dates that fit the format in ISO form.

    The others stay as they are, so that real dates and open ends are read as in any file.
    """
    if not (pattern := request.source.date_format):
        return extract
    defined = request.columns | request.added

    def respell(columns: dict[str, Cells]) -> dict[str, Cells]:
        return {
            name: _to_iso(cells, pattern)
            if name in defined and defined[name].kind == "date"
            else cells
            for name, cells in columns.items()
        }

    return replace(extract, columns=respell(extract.columns), added=respell(extract.added))


def order_of(pattern: str) -> DateOrder:
    """Return the order of the parts of a format."""
    first = re.findall(r"%([dmbByY])", pattern)[0]
    if first in "yY":
        return "year_first"
    return "day_first" if first == "d" else "month_first"


def _to_iso(cells: Cells, pattern: str) -> Cells:
    text = cells.spellings
    codes = re.findall("%.|.", pattern)
    if all(code in _DIGITS for code in codes):
        width = sum(_DIGITS[code] for code in codes)
        # Stored as a number, such a date has lost its leading zero. A shorter one is ambiguous.
        text = text.mask(text.str.len() == width - 1, "0" + text) if codes[0] != "%Y" else text
        text = text.where(without_time(text).str.len() == width, "")
    is_iso = cells.is_typed & text.str.fullmatch(r"\d{4}-\d\d-\d\d").to_numpy(bool)
    days = pd.to_datetime(text, format=pattern, errors="coerce").to_numpy("datetime64[D]")
    if (is_left := np.isnat(days)).any():
        bare = pd.to_datetime(without_time(text[is_left]), format=pattern, errors="coerce")
        days[is_left] = bare.to_numpy("datetime64[D]")
    fits = ~np.isnat(days) & ~is_iso & ~text.isin(["now", "today"]).to_numpy()
    iso = pd.Series(days.astype(str), dtype="str")
    return replace(cells, spellings=cells.spellings.mask(fits, iso)).pooled()
