"""Parsing one source's text into typed rows as of a day, and checking each cell."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from crosscred.columnar import Ints, in_parallel
from crosscred.config import DateOrder, DecimalMark
from crosscred.core import DAYS_A_YEAR, factor_column, factor_name
from crosscred.sources.cells._conventions import decide_marks, decide_order, find_unsure_amounts
from crosscred.sources.cells._date_format import apply_date_format
from crosscred.sources.cells._dates import OPEN_ENDED, Dates, is_shortened_open_end, parse_years
from crosscred.sources.cells._numbers import Numbers
from crosscred.sources.cells._parsed import Parsed
from crosscred.sources.cells._texts import (
    is_numeric,
    parse_answers,
    parse_coded_consent,
    parse_consent,
    parse_fixed_product,
    parse_ids,
    parse_levels,
    parse_names,
    parse_numeric_factor,
)
from crosscred.sources.formats._batches import Mark
from crosscred.sources.formats._extract import DESELECTED, EXCLUDED, Extract
from crosscred.sources.formats._grid import Cells
from crosscred.sources.formats._headers import fold
from crosscred.sources.formats._request import Request, is_id
from crosscred.sources.rules._added_columns import MAY_BE_OPEN, read_added_columns
from crosscred.sources.rules._columns import find_invalid_cells
from crosscred.sources.shapes._reading import Reading
from crosscred.sources.shapes._rows import LOCATION, Rows, list_problems
from crosscred.sources.shapes._timing import dated_by, find_later
from crosscred.sources.shapes._totals import TOTAL_OR_HEADER, find_totals
from crosscred.sources.shapes._transactions import mark_kinds
from crosscred.sources.shapes._wide import find_not_held

_IN_A_YEAR = {"years": 1, "months": 12, "days": DAYS_A_YEAR}
_DASH_IS_ZERO = (
    "amount",
    "claim_amount",
    "claim_count",
    "exposure",
    "premium",
    "servicing_expense",
)
"""In any other column, such as a competitor's premium, a dash may as well mean unknown."""
_SHOWN_LENGTH = 200


@dataclass(frozen=True)
class Context:
    """What parsing needs to know of the project.

    Attributes:
        last_day: Rows that became known later are left out before anything is judged.
        categorical: The factors whose values are levels, even if they look like numbers.
        consent_values: What means yes in `may_contact`.
    """

    last_day: date
    categorical: frozenset[str]
    consent_values: tuple[str, ...]

    def is_categorical(self, column: str) -> bool:
        """Whether a frame's column is one of the categorical factors."""
        return column in map(factor_column, self.categorical)


def parse_source(
    request: Request, extracts: Sequence[Extract], context: Context
) -> list[tuple[Rows, Reading]]:
    """Each file's rows, and how the file was understood. All share one order of dates."""
    extracts = [extract.only(~find_not_held(extract, request)) for extract in extracts]
    order = _decide_order(request, [extract.only(~extract.is_left_out) for extract in extracts])
    extracts = [apply_date_format(extract, request) for extract in extracts]
    later = [find_later(request, extract, order, context.last_day) for extract in extracts]
    known = [
        extract.only(~timing.is_later & ~extract.is_left_out)
        for extract, timing in zip(extracts, later, strict=True)
    ]
    numbers = [_read_numbers(request, extract, context) for extract in known]
    marks = decide_marks(request, known, numbers)
    unsure = find_unsure_amounts(request, numbers)
    results = []
    for at, (whole, extract) in enumerate(zip(extracts, known, strict=True)):
        parser = _Parser(request, extract, context, order, numbers[at], marks[at])
        reading = Reading.of(request, whole, later[at], order, marks[at], unsure[at], extract)
        rows, unfit = parser.with_added(parser.rows())
        if (is_listed := whole.is_left_out & ~later[at].is_later).any():
            rows = parser.with_left_out(rows, whole.only(is_listed))
        results.append((rows, _without(reading, unfit)))
    return results


def _without(reading: Reading, unfit: Mapping[str, str]) -> Reading:
    """The reading, with the added columns that do not fit among its unused ones."""
    unread = {reading.headers[name]: reading.cells[name] for name in unfit}
    return replace(
        reading,
        headers={name: header for name, header in reading.headers.items() if name not in unfit},
        unused=(*reading.unused, *unread),
        unread={**reading.unread, **unfit},
        cells={name: cells for name, cells in reading.cells.items() if name not in unfit},
        others={**reading.others, **unread},
    )


def _decide_order(request: Request, extracts: Sequence[Extract]) -> DateOrder | None:
    return decide_order(request, extracts, [_read_dates(request, extract) for extract in extracts])


def _read_dates(request: Request, extract: Extract) -> dict[str, Dates]:
    return {
        name: Dates.read(extract.columns[name], extract.day_zero)
        for name, column in request.columns.items()
        if column.kind == "date" and name in extract.columns
    }


def _read_numbers(request: Request, extract: Extract, context: Context) -> dict[str, Numbers]:
    """The table's own numbers, and the factors that hold numbers."""
    found = {}
    for name, cells in extract.columns.items():
        if name in request.columns:
            if request.columns[name].kind in ("double", "integer") and name != "year":
                found[name] = _read_own_numbers(extract, name)
        elif name != factor_column("postcode"):
            numbers = Numbers.read(cells)
            if is_numeric(numbers, is_categorical=context.is_categorical(name)):
                found[name] = numbers
    return found


def _read_own_numbers(extract: Extract, name: str) -> Numbers:
    cells = extract.columns[name]
    parts = [
        Numbers.read(part, dash_is_zero=name in _DASH_IS_ZERO)
        for part in extract.addends.get(name, [cells])
    ]
    return Numbers.added(cells, parts) if len(parts) > 1 else parts[0]


@dataclass(frozen=True)
class _Parser:
    """One file's known rows, with all that was decided about how to read them."""

    request: Request
    extract: Extract
    context: Context
    order: DateOrder | None
    numbers: Mapping[str, Numbers]
    marks: Mapping[str, DecimalMark]

    def rows(self) -> Rows:
        extract, table = self.extract, self.request.table
        parsed = self._parse_columns()
        frame = mark_kinds(self._to_frame(parsed), extract, self.request)
        is_total = find_totals(extract, dated_by(self.request), table.key[0].name)
        is_ragged = extract.is_ragged & ~is_total
        is_judged = ~(is_total | is_ragged)
        in_cells = [
            self._list_problems(frame, rows[is_judged[rows]], reason, name)
            for rows, reason, name in (*self._find_unreadable(parsed), *self._validate(frame))
        ]
        if not in_cells and is_judged.all():
            return Rows.faultless(table, frame)
        problems = pd.concat(
            [
                list_problems(frame.loc[is_total, LOCATION], TOTAL_OR_HEADER, None),
                list_problems(frame[is_ragged], extract.why_ragged, None),
                *in_cells,
            ]
        ).drop_duplicates(["row_number", "column_name"])
        is_bad = np.zeros(len(frame), bool)
        is_bad[problems.index] = True
        return Rows(table, frame[~is_bad], frame[is_bad], problems)

    def with_added(self, rows: Rows) -> tuple[Rows, dict[str, str]]:
        """The rows with the added columns that fit, and why each of the others does not."""
        return read_added_columns(
            rows, self.request, self.extract, self.order, self.numbers, self.context.last_day
        )

    def with_left_out(self, rows: Rows, extract: Extract) -> Rows:
        """The rows, with those of `extract` listed as left out. Their cells are not judged."""
        numbers = {name: _read_own_numbers(extract, name) for name in self.numbers}
        parser = replace(self, extract=extract, numbers=numbers)
        frame = parser._to_frame(parser._parse_columns())
        frame = parser.with_added(Rows.faultless(rows.table, frame))[0].accepted
        problems = [
            list_problems(frame.loc[extract.marks == Mark.HEADER, LOCATION], TOTAL_OR_HEADER, None),
            list_problems(frame[extract.marks == Mark.DESELECTED], DESELECTED, None),
        ]
        for key, values in self.request.source.exclude.items():
            cells = extract.conditions[key]
            is_excluded = cells.is_among(values) & (extract.marks == Mark.EXCLUDED)
            written = cells.spread(cells.spellings)[is_excluded]
            problems.append(list_problems(frame[is_excluded], EXCLUDED, key, written))
        return replace(
            rows,
            rejected=pd.concat([rows.rejected, frame], ignore_index=True),
            problems=pd.concat([rows.problems, *problems], ignore_index=True),
        )

    def _parse_columns(self) -> dict[str, Parsed]:
        return {name: self._parse(name, cells) for name, cells in self.extract.columns.items()}

    def _parse(self, name: str, cells: Cells) -> Parsed:
        column = self.request.columns.get(name)
        if column is None:
            return self._parse_factor(name, cells)
        if name in self.numbers:
            return self.numbers[name].parse(self.marks[name], is_whole=column.kind == "integer")
        if column.kind == "date":
            dates = Dates.read(cells, self.extract.day_zero)
            return dates.parse(self.order, may_be_open=name in MAY_BE_OPEN)
        if name == "may_contact":
            return self._parse_consent(cells)
        if name == "product" and self.request.source.product:
            return parse_fixed_product(cells, self.request.source.product)
        if name == "year":
            return parse_years(cells)
        if column.kind == "boolean":
            return parse_answers(cells)
        return parse_ids(cells) if is_id(name) else parse_names(cells)

    def _parse_consent(self, cells: Cells) -> Parsed:
        yes, codes = self.context.consent_values, self.request.source.values.get("may_contact")
        if not codes:
            return parse_consent(cells, yes)
        is_renamed = fold(self.extract.headers["may_contact"]) != fold("may_contact")
        return parse_coded_consent(cells, yes, codes, is_renamed=is_renamed)

    def _parse_factor(self, name: str, cells: Cells) -> Parsed:
        if name not in self.numbers:
            return parse_levels(cells)
        is_categorical = self.context.is_categorical(name)
        return parse_numeric_factor(
            self.numbers[name], self.marks[name], is_categorical=is_categorical
        )

    def _to_frame(self, parsed: Mapping[str, Parsed]) -> pd.DataFrame:
        extract, source = self.extract, self.request.source
        values = {name: column.values for name, column in parsed.items()}
        for name in values.keys() & MAY_BE_OPEN:
            values[name] = values[name].mask(values[name] >= OPEN_ENDED)
        if "exposure" in values:
            values["exposure"] = values["exposure"] / _IN_A_YEAR[source.exposure_unit]
        spread = in_parallel(lambda name: extract.columns[name].spread(values[name]), values)
        columns = dict(zip(values, spread, strict=True))
        if (end := columns.get("end_date")) is not None:
            end = end.mask(is_shortened_open_end(columns.get("start_date", end), end))
            columns["end_date"] = end - np.timedelta64(int(source.end_date_exclusive), "D")
        index = pd.RangeIndex(len(extract.row_numbers))
        defaults = {"product": source.product, "exposure": 1.0}
        for column in self.request.table.columns:
            if column.name not in columns:
                columns[column.name] = pd.Series(defaults.get(column.name), index, column.dtype)
        names = pd.Categorical.from_codes(np.zeros(len(index), np.int8), pd.Index([extract.name]))
        return pd.DataFrame(columns, copy=False).assign(
            source=names, row_number=extract.row_numbers
        )

    def _find_unreadable(self, parsed: Mapping[str, Parsed]) -> Iterator[tuple[Ints, str, str]]:
        for name, column in parsed.items():
            for reason, spellings in column.faults.items():
                if spellings.any():
                    codes = self.extract.columns[name].codes
                    yield np.flatnonzero(spellings.to_numpy(bool)[codes]), reason, name

    def _validate(self, frame: pd.DataFrame) -> Iterator[tuple[Ints, str, str]]:
        judged = tuple(self.request.columns.values())
        table = replace(self.request.table, key=(), values=judged, if_supplied=())
        for rows, name, fault in find_invalid_cells(table, frame):
            yield rows, f"The value {fault}.", name

    def _list_problems(
        self, frame: pd.DataFrame, rows: Ints, reason: str, name: str
    ) -> pd.DataFrame:
        cells = self.extract.columns[name].take(rows)
        written = cells.spread(cells.spellings).str.slice(0, _SHOWN_LENGTH)
        shown_name = factor_name(name)
        return list_problems(frame.iloc[rows], reason, shown_name, written.mask(written == ""))
