"""The layout or the column that would explain repeated rows, as lines to paste."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from crosscred.columnar import is_among
from crosscred.sources.formats._grid import Cells
from crosscred.sources.formats._layouts import LAYOUT_DATES, keys_for_layout, likely_header
from crosscred.sources.formats._others import FURTHER
from crosscred.sources.formats._paste import to_paste
from crosscred.sources.rules._repeats import COPY, OVERLAP, SAME_KEY, SHARED_CLAIM_ID
from crosscred.sources.shapes._reading import Reading

_DATE = r"\d{1,4}[-/. ]\w+[-/. ]\d{1,4}.*|\d\d[A-Za-z]{3}\d\d.*|(19|20)\d{6}"
_CANCELLATION = r"(?i)(flat |mid-?term )?(cancel+(ed|ation)?|can[cx]?|cxl|storno)"
_MOST_KINDS = 5


def explain_repeats(reading: Reading, problems: pd.DataFrame) -> tuple[str, bool]:
    """Return advice on a source's repeated rows, and whether an unused column supports it.

    The advice is empty if its problems are not of that kind.
    """
    entry, reasons = reading.entry, problems["reason"]
    repeats = problems.loc[reasons.str.startswith((COPY, SAME_KEY, OVERLAP)), "row_number"]
    ways: list[_Way] = []
    if len(repeats) and reading.table in _WAYS:
        ways += _WAYS[reading.table](reading, _find_telling(reading, repeats))
    if (reasons == SHARED_CLAIM_ID).any():
        parts = ["<the system's header>", *entry.headers_of("claim_id")]
        case = "several systems number these claims, give each file an entry of its own, or else"
        ways.append(_Way(case, {"columns": {"claim_id": parts}}, is_likely=False))
    likely = [way for way in ways if way.is_likely]
    lines = [
        f"\nIf {way.case} {to_paste(reading.table, entry, **way.keys)}" for way in likely or ways
    ]
    if lines and reading.table == "policies":
        lines.insert(0, " Another layout or an item_id may explain the repeats.")
    return "".join(lines), bool(likely)


class _Way(NamedTuple):
    """A way to read repeated rows: when it applies, its keys, and whether a header suggests it."""

    case: str
    keys: Mapping[str, object]
    is_likely: bool


class _Telling(NamedTuple):
    """The headers of the unused columns that tell a source's repeated rows apart."""

    dates: list[str]
    others: list[str]

    def find(self, name: str) -> tuple[str | None, bool]:
        """The header that is most like one of our columns, and whether its name says so too."""
        headers = self.dates if name.endswith("_date") else self.others
        named = likely_header(name, headers)
        return named or next(iter(headers), None), bool(named)


def _find_telling(reading: Reading, repeats: pd.Series) -> _Telling:
    """Compare the rows of the policies or claims that have a repeat, by their cells."""
    key = [column.name for column in reading.request.table.key if column.name in reading.cells]
    ids = reading.cells[key[0]].spread(reading.cells[key[0]].spellings)
    is_near = is_among(ids, ids[np.isin(reading.row_numbers, repeats)])

    def written(cells: Cells) -> pd.Series:
        near = cells.take(is_near)
        return near.spread(near.spellings)

    keys = pd.DataFrame({name: written(reading.cells[name]) for name in key})
    if not keys.duplicated().any():  # terms that overlap, and start on different days
        keys = keys.drop(columns="start_date", errors="ignore")
    telling = _Telling([], [])
    for header, cells in reading.others.items():
        values = written(cells)
        is_repeat = keys.duplicated() & (values != FURTHER)
        is_left = keys.assign(value=values).duplicated() & is_repeat
        if is_left.sum() <= is_repeat.sum() / 2:
            is_date = values.str.fullmatch(_DATE).mean() > 0.5
            (telling.dates if is_date else telling.others).append(header)
    return telling


def _ways_for_policies(reading: Reading, telling: _Telling) -> Iterator[_Way]:
    layout = reading.entry.layout or "terms"
    if "item_id" not in reading.headers:
        item, is_likely = telling.find("item_id")
        keys: dict[str, object] = {"columns": {"item_id": item or "<its header>"}}
        yield _Way("a policy has a row for each car or other item,", keys, is_likely)
    if layout == "terms":
        for other, name in LAYOUT_DATES.items():
            header, is_likely = telling.find(name)
            keys = keys_for_layout(other, header)
            if other == "transactions":
                keys |= _name_cancellations(reading)
            yield _Way(f"the rows are {other},", keys, is_likely)
    corrects = "a later row of a term corrects the earlier one,"
    if "booking_date" in reading.headers and not reading.entry.layout:
        yield _Way(corrects, {"layout": "terms"}, is_likely=True)
    elif layout != "transactions" and (booked := likely_header("booking_date", telling.dates)):
        yield _Way(
            corrects, {"layout": layout, "columns": {"booking_date": booked}}, is_likely=True
        )


def _name_cancellations(reading: Reading) -> dict[str, object]:
    """`cancelled_when`, with the values of a column of kinds that look like cancellations."""
    if not (header := likely_header("kind", list(reading.others))):
        return {}
    kinds = reading.others[header].spellings
    values = sorted(kinds[kinds.str.fullmatch(_CANCELLATION)].unique())[:_MOST_KINDS]
    return {"cancelled_when": {header: values or ["<its value for a cancellation>"]}}


def _ways_for_claims(reading: Reading, telling: _Telling) -> Iterator[_Way]:
    if reading.entry.layout == "payments":
        return
    is_dated = "valuation_date" in reading.headers
    header, is_likely = (None, False) if is_dated else telling.find("valuation_date")
    dated = {"columns": {"valuation_date": header}} if header else {}
    case = "a claim has a row for each payment, claimant or cover,"
    yield _Way(case, {"layout": "payments", **dated}, is_likely)
    if not is_dated:
        keys = dated or {"columns": {"valuation_date": "<its header>"}}
        yield _Way("each row is the claim's whole cost on some day,", keys, is_likely)


_WAYS = {"policies": _ways_for_policies, "claims": _ways_for_claims}
