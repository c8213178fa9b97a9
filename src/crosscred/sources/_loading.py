"""Reading all the sources of one input table."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import pandas as pd
from pandas.api.types import union_categoricals

from crosscred.config import CONFIG_NAME, Project, Source
from crosscred.errors import ConfigError, CrosscredError, PassingFault
from crosscred.schema import INPUTS
from crosscred.sources._extract import Extract
from crosscred.sources._names import named_factors
from crosscred.sources._origins import Origin, entries, find_origins
from crosscred.sources._parsing import Terms, parse_source
from crosscred.sources._reading import Reading
from crosscred.sources._request import Request
from crosscred.sources._rows import Rows


@dataclass
class Loader:
    """Reads tables, and goes on past a bad source so that all can be reported at once.

    Attributes:
        project: Whose sources to read.
        terms: How to read them.
        readings: How each source so far was understood.
        errors: Why the others could not be read.
    """

    project: Project
    terms: Terms
    readings: list[Reading] = field(default_factory=list)
    errors: list[CrosscredError] = field(default_factory=list)

    def load(self, table: str) -> Rows:
        """The rows of a table that were known by the last day, each checked on its own."""
        sources = entries(self.project, table)
        named = named_factors(self.project.config)
        factors = tuple(dict.fromkeys(own.name for own in named if table in own.tables))
        parts = []
        seen: set[Origin] = set()
        for number, source in enumerate(sources, 1):
            request = Request(INPUTS[table], source, factors, _siblings(source, sources))
            if unknown := request.unknown_keys():
                self.errors += unknown
                continue
            with self._collecting():
                extracts = self._read(request, number, seen)
                for rows, reading in parse_source(request, extracts, self.terms):
                    parts.append(rows)
                    self.readings.append(reading)
        # A file of later rows alone must not add a column to an earlier month.
        parts = [own for own in parts if len(own.accepted) + len(own.rejected)] or parts
        if not parts:
            return Rows.none(INPUTS[table])
        return Rows(
            INPUTS[table],
            _stack([own.accepted for own in parts]),
            _stack([own.rejected for own in parts]),
            pd.concat([own.problems for own in parts], ignore_index=True),
        )

    def _read(self, request: Request, number: int, seen: set[Origin]) -> list[Extract]:
        extracts = []
        for origin in find_origins(self.project, request, number):
            with self._collecting():
                if origin in seen:
                    raise ConfigError(
                        f"{CONFIG_NAME}, at sources.{request.table.name}[{number}]: an earlier "
                        f"entry reads {origin.name} too. Narrow one of the paths."
                    )
                if any(origin.name == other.name for other in seen):
                    origin = replace(origin, name=f"{origin.name} (entry {number})")
                seen.add(origin)
                extracts.append(Extract.read(origin, request, self.project.folder))
        return extracts

    @contextmanager
    def _collecting(self) -> Iterator[None]:
        try:
            yield
        except PassingFault:
            raise
        except CrosscredError as error:
            self.errors.append(error.with_traceback(None))


def _siblings(source: Source, sources: Sequence[Source]) -> tuple[Source, ...]:
    """Entries that read the same table for another product make it a wide one."""

    def origin(own: Source) -> tuple[object, ...]:
        return own.path, own.sheet, own.url, own.query

    return tuple(
        other
        for other in sources
        if origin(other) == origin(source) and source.product and other.product != source.product
    )


def _stack(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    stacked = pd.concat([own.drop(columns="source") for own in frames], ignore_index=True)
    return stacked.assign(source=union_categoricals([own["source"] for own in frames]))
