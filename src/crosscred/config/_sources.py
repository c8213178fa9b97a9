"""The keys that say where the input tables are and how their rows are judged."""

from typing import Self

from pydantic import SecretStr, model_validator

from crosscred.config._section import Section, Share


class Source(Section):
    """`[[sources.<table>]]`: files or a query that hold rows of an input table."""

    path: str | None = None
    url: SecretStr | None = None
    query: str | None = None
    product: str | None = None
    columns: dict[str, str] = {}
    end_date_exclusive: bool = False

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if (self.path is None) == (self.url is None) or (self.url is None) != (self.query is None):
            raise ValueError("give either path, or url and query.")
        return self


class Sources(Section):
    """`[sources]`. A table without an entry is looked for in `data/`."""

    policies: tuple[Source, ...] = ()
    claims: tuple[Source, ...] = ()
    experience: tuple[Source, ...] = ()
    customers: tuple[Source, ...] = ()
    contacts: tuple[Source, ...] = ()


class ValidationSettings(Section):
    """`[validation]`: how input rows are judged."""

    max_rejected: Share = 0.01
    consent_values: tuple[str, ...] = ("y", "yes", "true", "1")
