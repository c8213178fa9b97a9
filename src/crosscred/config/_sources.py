"""The keys that say where the input tables are and how their rows are judged."""

from typing import Annotated, Literal, Self

from pydantic import Field, SecretStr, StringConstraints, field_validator, model_validator

from crosscred.config._section import Section, Share

DateOrder = Literal["day_first", "month_first", "year_first"]
DecimalMark = Literal[".", ","]
_Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class Source(Section):
    """`[[sources.<table>]]`: files or a query that hold rows of an input table."""

    path: _Name | None = None
    url: SecretStr | None = None
    query: _Name | None = None
    product: _Name | None = None
    columns: dict[str, _Name] = {}
    end_date_exclusive: bool = False
    sheet: _Name | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None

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


class Lookup(Source):
    """`[[sources.lookups]]`: outside columns for each value of the column `key`."""

    key: _Name

    @model_validator(mode="after")
    def _names_its_origin(self) -> Self:
        if not (self.path or self.url):
            raise ValueError("give either path, or url and query.")
        return self


class Sources(Section):
    """`[sources]`. A table without a path is looked for in the first of `folders` to hold any."""

    folders: Annotated[tuple[_Name, ...], Field(min_length=1)] = ("data",)
    policies: tuple[Source, ...] = ()
    claims: tuple[Source, ...] = ()
    experience: tuple[Source, ...] = ()
    customers: tuple[Source, ...] = ()
    contacts: tuple[Source, ...] = ()
    areas: tuple[Source, ...] = ()
    renewals: tuple[Source, ...] = ()
    lookups: tuple[Lookup, ...] = ()

    @field_validator("*", mode="before")
    @classmethod
    def _allow_single_brackets(cls, given: object) -> object:
        return [given] if isinstance(given, dict) else given


class ValidationSettings(Section):
    """`[validation]`: how input rows are judged."""

    max_rejected: Share = 0.01
    consent_values: tuple[str, ...] = ("y", "yes", "true", "1")
