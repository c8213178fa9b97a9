"""Reading all the sources of one input table."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path

import pandas as pd
from pandas.api.types import union_categoricals

from crosscred.config import CONFIG_NAME, Ingestion, Source
from crosscred.core import ConfigError, CrosscredError, TransientError
from crosscred.schema import INPUTS, Column, Table
from crosscred.sources._parsing import Context, parse_source
from crosscred.sources.formats._extract import Extract
from crosscred.sources.formats._first_release import is_added
from crosscred.sources.formats._origins import LOOKUPS, Finder, Origin
from crosscred.sources.formats._request import Request
from crosscred.sources.shapes._lookups import wanted_factors
from crosscred.sources.shapes._reading import Reading
from crosscred.sources.shapes._rows import LOCATION, Rows


@dataclass
class Loader:
    """Reads tables, and goes on past a bad source so that all can be reported at once.

    Attributes:
        folder: Where relative paths start.
        settings: What to read, and how.
        last_day: Rows that became known later are left out.
        readings: How each source so far was understood.
        errors: Why the others could not be read.
    """

    folder: Path
    settings: Ingestion
    last_day: date
    readings: list[Reading] = field(default_factory=list)
    errors: list[CrosscredError] = field(default_factory=list)

    @cached_property
    def finder(self) -> Finder:
        """Finds the files."""
        return Finder(self.folder, self.settings.sources)

    def load(self, table: str) -> Rows:
        """The rows of a table that were known by the last day, each checked on its own."""
        sources = self.finder.entries(table)
        factors = self._factors(table)
        requests = [
            Request(INPUTS[table], entry, factors, _siblings(entry, sources)) for entry in sources
        ]
        return self._load(INPUTS[table], enumerate(requests, 1), set())

    def load_lookups(self) -> list[Rows]:
        """Each lookup as a table of its own, whose key is the column that it is joined on."""
        lookups = []
        seen: set[Origin] = set()
        for number, source in enumerate(self.settings.sources.lookups, 1):
            if not _may_be_key(source.key):
                self.errors.append(
                    ConfigError(
                        f"{CONFIG_NAME}, at sources.lookups[{number}]: {source.key!r} cannot be a "
                        "key. Use an id, the product, the postcode or a column of your own."
                    )
                )
                continue
            table = Table(name=LOOKUPS, grain="One key.", key=(Column(source.key, "text", ""),))
            factors = [name for name in self._factors(LOOKUPS) if name != source.key]
            request = Request(table, source, tuple(factors))
            lookups.append(self._load(table, [(number, request)], seen))
        return lookups

    def _factors(self, table: str) -> tuple[str, ...]:
        return wanted_factors(self.settings, table, has_areas=bool(self.finder.entries("areas")))

    def _load(
        self, table: Table, requests: Iterable[tuple[int, Request]], seen: set[Origin]
    ) -> Rows:
        consent_values = self.settings.validation.consent_values
        context = Context(self.last_day, frozenset(self.settings.categorical), consent_values)
        parts, read_before = [], len(self.readings)
        ratio, timezone = self.settings.validation.max_unpacked_ratio, self.settings.timezone
        for number, bare in requests:
            request = replace(bare, number=number, max_unpacked_ratio=ratio, timezone=timezone)
            if unknown := request.unknown_keys():
                self.errors += unknown
                continue
            with self._collecting():
                extracts = self._read(request, number, seen)
                for rows, reading in parse_source(request, extracts, context):
                    parts.append(rows)
                    self.readings.append(reading)
        # A file of later rows alone must not add a column to an earlier month.
        parts = [part for part in parts if len(part.accepted) + len(part.rejected)] or parts
        if not parts:
            return Rows.none(table)
        return Rows(
            table,
            _stack([part.accepted for part in parts]),
            _stack([part.rejected for part in parts]),
            pd.concat([part.problems for part in parts], ignore_index=True),
            self.readings[read_before:],
        )

    def _read(self, request: Request, number: int, seen: set[Origin]) -> list[Extract]:
        extracts = []
        for origin in self.finder.origins(request, number):
            with self._collecting():
                if origin in seen:
                    raise ConfigError(
                        f"{CONFIG_NAME}, at sources.{request.table.name}[{number}]: an earlier "
                        f"entry reads {origin.name} too. Narrow one of the paths."
                    )
                if any(origin.name == other.name for other in seen):
                    origin = replace(origin, name=f"{origin.name} (entry {number})")
                seen.add(origin)
                extracts.append(Extract.read(origin, request, self.folder))
        return extracts

    @contextmanager
    def _collecting(self) -> Iterator[None]:
        try:
            yield
        except TransientError:
            raise
        except CrosscredError as error:
            self.errors.append(error.with_traceback(None))


def _may_be_key(name: str) -> bool:
    """Whether a lookup can be joined on this name: not on our dates, numbers and bookkeeping."""
    return name not in (*LOCATION, "may_contact") and not any(
        column.name == name and column.kind != "text" and not is_added(table, name)
        for table in INPUTS.values()
        for column in table.columns
    )


def _siblings(source: Source, sources: Sequence[Source]) -> tuple[Source, ...]:
    """The entries that read other products from the same file or query, a wide table."""

    def origin(entry: Source) -> tuple[object, ...]:
        return entry.path, entry.sheet, entry.url, entry.query

    return tuple(
        other
        for other in sources
        if origin(other) == origin(source) and source.product and other.product != source.product
    )


def _stack(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    stacked = pd.concat([frame.drop(columns="source") for frame in frames], ignore_index=True)
    return stacked.assign(source=union_categoricals([frame["source"] for frame in frames]))
