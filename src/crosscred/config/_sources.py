"""The keys that say where the input tables are and how their rows are judged."""

import re
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PositiveInt,
    SecretStr,
    StringConstraints,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    field_validator,
    model_validator,
)

from crosscred.config._section import Section
from crosscred.core import REQUIRED, Share, setting

DateOrder = Literal["day_first", "month_first", "year_first"]
DecimalMark = Literal[".", ","]
Layout = Literal["terms", "transactions", "snapshots", "valuations", "payments"]

_LAYOUTS = {
    "policies": ("terms", "transactions", "snapshots"),
    "claims": ("valuations", "payments"),
}
_TABLES_WITH_KEY = {
    "layout": tuple(_LAYOUTS),
    "cancelled_when": ("policies",),
    "premium_basis": ("policies", "experience"),
    "exposure_unit": ("experience",),
}
"""The keys that mean something for some tables only."""


def _spell_boolean(cell: object) -> object:
    return str(cell).lower() if isinstance(cell, bool) else cell


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _explain_headers(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    """One message in place of one for each member of the union."""
    try:
        return validate(value)
    except ValidationError:
        raise ValueError('give a header, or a list of them, as in ["paid", "reserve"].') from None


_Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
_Cell = Annotated[str, StringConstraints(strip_whitespace=True), BeforeValidator(_spell_boolean)]
_Cells = Annotated[tuple[_Cell, ...], Field(min_length=1), BeforeValidator(_as_list)]
_Headers = Annotated[
    _Name | Annotated[tuple[_Name, ...], Field(min_length=1)],
    WrapValidator(_explain_headers),
]


class Source(Section):
    """Files or a query that hold rows of an input table."""

    path: _Name | None = setting(
        None, "A file, or a pattern with `*`, `?` or `**`. By default, the one named as the table."
    )
    url: SecretStr | None = setting(None, "In place of `path`: a database's SQLAlchemy URL.")
    query: _Name | None = setting(None, "The SELECT to run on that database.")
    product: _Name | None = setting(None, "The product of every row, where no column has it.")
    columns: dict[str, _Headers] = setting(
        {}, "The file's header for each column that it renames. A list adds numbers, and joins ids."
    )
    end_date_exclusive: bool = setting(False, "Whether `end_date` is the first day without cover.")
    sheet: _Name | None = setting(
        None, "The workbook's sheet, or the zip archive's file. By default it is found."
    )
    encoding: str | None = setting(None, "Such as `cp1250`. By default it is found.")
    decimal: DecimalMark | None = setting(None, "The decimal mark. By default it is found.")
    date_order: DateOrder | None = setting(None, "The order of a date. By default it is found.")
    date_format: _Name | None = setting(
        None, "How dates are written, such as `%d-%b-%y`. By default it is found."
    )
    widths: dict[_Name, PositiveInt] = setting(
        {}, "For a fixed-width file: each column's characters, from left to right."
    )
    select: _Name | None = setting(
        None, "DuckDB SQL over the file's cells as text, which it calls `source`. It runs first."
    )
    exclude: dict[_Name, _Cells] = setting(
        {}, "By header, the values whose rows are listed and left out, not toward `max_rejected`."
    )
    values: dict[_Name, dict[_Cell, _Cell]] = setting(
        {}, "By column, what each of the file's codes stands for."
    )
    ignore: tuple[_Name, ...] = setting((), "Headers that look important, and are known not to be.")
    layout: Layout | None = setting(
        None,
        "What a row is. Policies: `terms` (the default), `transactions` or `snapshots`. "
        "Claims: `valuations` (the default) or `payments`.",
    )
    cancelled_when: dict[_Name, _Cells] = setting(
        {}, "In transactions: by header, the values whose rows end the cover on `effective_date`."
    )
    reinstated_when: dict[_Name, _Cells] = setting(
        {}, "Likewise, the rows that bring cancelled cover back. By default, any later row does."
    )
    premium_basis: Literal["annual", "written", "monthly"] = setting(
        "annual", "What `premium` pays for: a year, the row's own term, or a month."
    )
    exposure_unit: Literal["years", "months", "days"] = setting(
        "years", "What `exposure` counts, in the yearly table."
    )

    def headers_of(self, column: str) -> tuple[str, ...]:
        """The headers that make up a column or a factor. Without an entry, that is its name."""
        headers = self.columns.get(column, column)
        return (headers,) if isinstance(headers, str) else headers

    def header_of(self, column: str) -> str:
        """Those headers as messages show them, such as `paid + reserve`."""
        return " + ".join(self.headers_of(column))

    @field_validator("date_format")
    @classmethod
    def _names_a_day(cls, pattern: str | None) -> str | None:
        if pattern is None:
            return None
        found = re.findall(r"%(.?)", pattern)
        codes = set(found) if len(set(found)) == len(found) else set()
        has_day = "j" in codes or ("d" in codes and bool(codes & set("mbB")))
        if not (has_day and codes & set("yY") and codes <= set("dmbByYjaAHIMSfp%")):
            raise ValueError(
                'give a year, a month and a day in the codes of strptime, as in "%d-%b-%y".'
            )
        return pattern

    @field_validator("encoding")
    @classmethod
    def _is_encoding(cls, name: str) -> str:
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError('unknown encoding. Use a name like "utf-8" or "cp1250".') from None
        return name

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if (self.path and self.url) or (self.url is None) != (self.query is None):
            raise ValueError("give either path, or url and query.")
        return self

    @model_validator(mode="after")
    def _has_no_clashing_keys(self) -> Self:
        if self.date_format and self.date_order:
            raise ValueError("date_format says the order too. Remove date_order.")
        if self.widths and (self.url or self.sheet):
            raise ValueError("widths is for a text file, not for a query or a sheet. Remove it.")
        if self.cancelled_when and self.layout != "transactions":
            raise ValueError('cancelled_when needs layout = "transactions".')
        if self.reinstated_when and not self.cancelled_when:
            raise ValueError("reinstated_when needs cancelled_when.")
        return self


class Lookup(Source):
    """Outside columns for each value of the column `key`."""

    key: _Name = setting(REQUIRED, "The column to join on, such as `postcode`.")

    @model_validator(mode="after")
    def _names_its_origin(self) -> Self:
        if not (self.path or self.url):
            raise ValueError("give either path, or url and query.")
        return self


def _suits_its_table(source: Source, info: ValidationInfo) -> Source:
    table = info.field_name or ""
    for key, tables in _TABLES_WITH_KEY.items():
        is_set = getattr(source, key) not in (Source.model_fields[key].default, {})
        if is_set and table not in tables:
            raise ValueError(f"{key} is only for {' and '.join(tables)}. Remove it.")
    if source.layout and source.layout not in _LAYOUTS[table]:
        choices = " or ".join(f'"{layout}"' for layout in _LAYOUTS[table])
        raise ValueError(f"the layout of {table} is {choices}.")
    return source


_Entries = tuple[Annotated[Source, AfterValidator(_suits_its_table)], ...]
_Lookups = tuple[Annotated[Lookup, AfterValidator(_suits_its_table)], ...]


class Sources(Section):
    """Where the input tables are."""

    folders: tuple[_Name, ...] = setting(
        ("data",),
        "Where to look for files named after a table. The first with any is used.",
        min_length=1,
    )
    policies: _Entries = setting((), "The terms of the policies.")
    claims: _Entries = setting((), "The claims on those policies.")
    experience: _Entries = setting((), "Yearly totals, in place of policies and claims.")
    customers: _Entries = setting((), "The customers' consent and other columns.")
    contacts: _Entries = setting((), "Past offers, and whether they were accepted.")
    areas: _Entries = setting((), "The postcodes' positions and other columns.")
    renewals: _Entries = setting((), "Past renewal quotes.")
    lookups: _Lookups = setting((), "Outside data, joined on a key.")
    ignore: tuple[_Name, ...] = setting(
        (), "Files beside the sources that look important, and are known not to be."
    )

    @field_validator("*", mode="before")
    @classmethod
    def _allow_single_brackets(cls, entries: object) -> object:
        return [entries] if isinstance(entries, dict) else entries


class ValidationSettings(Section):
    """How input rows are judged."""

    max_rejected: Share = setting(
        0.01, "If a larger share of any one file's rows is rejected, nothing is published."
    )
    consent_values: tuple[str, ...] = setting(
        ("y", "yes", "true", "1"),
        "What means yes in `may_contact`, in any case. All else means no.",
    )
    max_unpacked_ratio: float = setting(
        200.0, "How many times its size a packed file may expand. Up to 64 MB always may.", ge=1
    )
