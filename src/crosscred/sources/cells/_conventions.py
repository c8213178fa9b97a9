"""Deciding, for a whole source, the order of its dates and the mark in its numbers."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from crosscred.columnar import Bools
from crosscred.config import DateOrder, DecimalMark
from crosscred.core import DataError, listed
from crosscred.sources._errors import combine_errors
from crosscred.sources.cells._date_format import order_of
from crosscred.sources.cells._dates import Dates
from crosscred.sources.cells._numbers import Numbers, shown_mark
from crosscred.sources.formats._extract import Extract
from crosscred.sources.formats._request import Request


def decide_order(
    request: Request, extracts: Sequence[Extract], dates: Sequence[Mapping[str, Dates]]
) -> DateOrder | None:
    """The one order that fits every date of the source, or None if no date depends on it."""
    _refuse_half_converted(extracts, dates)
    if pattern := request.source.date_format:
        return order_of(pattern)
    return request.source.date_order or _find_order(request, extracts, dates)


def _find_order(
    request: Request, extracts: Sequence[Extract], dates: Sequence[Mapping[str, Dates]]
) -> DateOrder | None:
    def example(select: Callable[[Dates], Bools]) -> str | None:
        for extract, columns in zip(extracts, dates, strict=True):
            for name, column in columns.items():
                if (spellings := select(column)).any():
                    row, text = extract.first_row(name, spellings)
                    return f"{extract.name}, row {row}: {name} {text!r}"
        return None

    cure = request.cure('date_order = "day_first" or "month_first"')
    day_first = example(lambda column: column.fits_only("day_first"))
    month_first = example(lambda column: column.fits_only("month_first"))
    if day_first and month_first:
        raise DataError(
            f"{day_first} has the day first, but {month_first} has the month first. Write all "
            f"dates one way, or {cure}; dates that do not fit it are then rejected."
        )
    if not month_first and (short := example(lambda column: column.has_short_year)):
        cure = request.cure('date_order = "day_first", "month_first" or "year_first"')
        raise DataError(f"{short} does not show which part is the year. To say so, {cure}.")
    if day_first or month_first:
        return "day_first" if day_first else "month_first"
    if ambiguous := example(lambda column: column.is_ambiguous):
        raise DataError(
            f"{ambiguous} can have the day or the month first, and no other date in the source "
            f"settles it. To say which, {cure}."
        )
    return None


def decide_marks(
    request: Request,
    extracts: Sequence[Extract],
    numbers: Sequence[Mapping[str, Numbers]],
    others: Iterable[Numbers] = (),
) -> list[dict[str, DecimalMark]]:
    """The decimal mark of each column of each file.

    A column with a number like `1.234` takes the mark that its own numbers show, else the one that
    its file's show, else the source's. Where those disagree, or show none, the user is asked.
    `others` are columns of the source whose marks are decided already.
    """
    whole_source = [column for columns in numbers for column in columns.values()]
    whole_source += others
    decided: list[dict[str, DecimalMark]] = []
    errors = []
    for extract, columns in zip(extracts, numbers, strict=True):
        decided.append({})
        for name, column in columns.items():
            scopes = ([column], list(columns.values()), whole_source)
            mark = request.source.decimal or _find_mark(column, scopes, extract.favours_point)
            if len(column.currencies) > 1:
                errors.append(
                    DataError(
                        f"{extract.name}: {extract.headers[name]} has amounts in "
                        f"{listed(sorted(column.currencies))}. Convert them to one currency."
                    )
                )
            if mark:
                decided[-1][name] = mark
                continue
            row, text = extract.first_row(name, column.is_ambiguous)
            cure = request.cure('decimal = "." or ","')
            errors.append(
                DataError(
                    f"{extract.name}, row {row}: {extract.headers[name]} {text!r} can have a "
                    "decimal mark or a thousands separator, and the source's other numbers do not "
                    f"settle it. To name the decimal mark, {cure}."
                )
            )
    if errors:
        raise combine_errors(errors)
    return decided


def find_unsure_amounts(
    request: Request, numbers: Sequence[Mapping[str, Numbers]]
) -> list[list[str]]:
    """Each file's columns of money whose mark no setting and no number in the source shows."""
    is_shown = request.source.decimal or any(
        column.votes.any() for columns in numbers for column in columns.values()
    )
    return [
        [
            name
            for name, column in columns.items()
            if not is_shown and name.endswith(("amount", "premium")) and column.is_ambiguous.any()
        ]
        for columns in numbers
    ]


def _refuse_half_converted(
    extracts: Sequence[Extract], dates: Sequence[Mapping[str, Dates]]
) -> None:
    for extract, columns in zip(extracts, dates, strict=True):
        if halves := [name for name, column in columns.items() if column.is_half_converted]:
            raise DataError(
                f"{extract.name}: in {extract.headers[halves[0]]}, the dates with a day above 12 "
                "are text and the others are real dates. A spreadsheet has probably swapped day "
                "and month in those. Export the table again, without opening it in between."
            )


def _find_mark(
    column: Numbers, scopes: Sequence[Sequence[Numbers]], favours_point: bool
) -> DecimalMark | None:
    if not column.is_ambiguous.any():
        point, comma = column.votes
        return "," if comma > point else "."
    for columns in scopes:
        if any(other.votes.any() for other in columns):
            return shown_mark(columns)
    has_comma = column.cells.spellings[column.is_ambiguous].str.contains(",").any()
    return "." if favours_point and not has_comma else None
