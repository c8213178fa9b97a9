"""What is wanted from one source, and where in a file it is found."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from crosscred.config import CONFIG_NAME, Source
from crosscred.core import ConfigError, CrosscredError, DataError, factor_column, listed, suggest
from crosscred.schema import Column, Table
from crosscred.sources._errors import combine_errors
from crosscred.sources.formats._first_release import is_added
from crosscred.sources.formats._headers import fold, nearest

HEADER_SEARCH_ROWS = 100
ID_COLUMNS = ("customer_id", "policy_id", "claim_id")


@dataclass(frozen=True)
class Request:
    """One entry of `[sources]`.

    Attributes:
        table: The input table that it feeds.
        source: Its settings.
        factors: The user's own columns to keep, where it has them.
        siblings: The other entries that read other products from the same wide table.
    """

    table: Table
    source: Source
    factors: tuple[str, ...] = ()
    siblings: tuple[Source, ...] = ()

    @cached_property
    def columns(self) -> dict[str, Column]:
        """The columns that the table defines, by name, except the added ones."""
        defined = (*self.table.columns, *self.table.if_supplied)
        return {column.name: column for column in defined if not is_added(self.table, column.name)}

    @cached_property
    def added(self) -> dict[str, Column]:
        """The columns added since the first release, except those that name a user's factor."""
        defined = (*self.table.columns, *self.table.if_supplied)
        taken = {*self.columns, *self.factors}
        return {column.name: column for column in defined if column.name not in taken}

    @cached_property
    def required(self) -> list[str]:
        """The columns without which a file is refused."""
        has_default = {"exposure", "product"} if self.source.product else {"exposure"}
        names = [column.name for column in self.table.columns if not column.may_be_blank]
        # Without its end dates, every term would silently be in force.
        names += ["end_date"] if "end_date" in self.columns else []
        return [name for name in names if name not in has_default]

    @cached_property
    def _names(self) -> dict[str, str]:
        """The user's name for each wanted column, by its name in the frame."""
        columns = {name: name for name in self.columns}
        return columns | {factor_column(name): name for name in self.factors}

    @cached_property
    def _folded_headers(self) -> set[str]:
        return {fold(self.source.header_of(name)) for name in self._names.values()} - {""}

    def cure(self, setting: str) -> str:
        """The words that tell the user where a setting goes."""
        return f"set {setting} under [[sources.{self.table.name}]] in {CONFIG_NAME}"

    def count_matches(self, row: Sequence[str]) -> int:
        """How many of the wanted columns a row names."""
        return len(self._folded_headers.intersection(map(fold, row)))

    def is_met_by(self, header: Sequence[str]) -> bool:
        """Whether a header has every required column."""
        wanted = {fold(self.source.header_of(name)) for name in self.required}
        return wanted <= set(map(fold, header))

    def find_header(self, rows: Sequence[Sequence[str]]) -> int:
        """The row that names most wanted columns; if none names two, the first full one."""
        matches = [self.count_matches(row) for row in rows]
        if max(matches) >= min(2, len(self.required)):
            return matches.index(max(matches))
        filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
        return next(at for at, count in enumerate(filled) if count >= 0.7 * max(filled))

    def find(self, name: str, header: Sequence[str]) -> list[int]:
        """The positions in a header that could be this column or factor."""
        wanted = self.source.header_of(name)
        if name in self.source.columns and wanted in header:
            return [at for at, cell in enumerate(header) if cell == wanted]
        return [at for at, cell in enumerate(map(fold, header)) if cell and cell == fold(wanted)]

    def locate(self, place: str, header: Sequence[str]) -> dict[str, int]:
        """The position of each column and factor that a header has, by its name in the frame."""
        positions: dict[str, int] = {}
        errors: list[CrosscredError] = []
        missing = []
        for column, name in self._names.items():
            found = self.find(name, header)
            if len(found) > 1:
                errors.append(self._repeated(place, name, found))
            elif found:
                positions[column] = found[0]
            elif name in self.source.columns or column in self.required:
                missing.append(name)
        renamed = [name for name in self.added if name in self.source.columns]
        missing += [name for name in renamed if not self.find(name, header)]
        if missing:
            unused = [
                cell for at, cell in enumerate(header) if cell and at not in positions.values()
            ]
            errors.append(self._missing(place, missing, unused))
        ids = {positions[name] for name in ID_COLUMNS if name in positions}
        errors += [
            ConfigError(f"{place}: {name!r} is an id and cannot be a factor. Remove it.")
            for name in self.factors
            if positions.get(factor_column(name)) in ids
        ]
        if errors:
            raise combine_errors(errors)
        return positions

    def unknown_keys(self) -> list[CrosscredError]:
        """An error for each setting that names nothing in this table."""
        place = f"{CONFIG_NAME}, at sources.{self.table.name}"
        known = [*self._names.values(), *self.added]
        errors: list[CrosscredError] = [
            ConfigError(
                f"{place}.columns: {key!r} is neither a column of {self.table.name} nor a factor. "
                + suggest(key, known)
            )
            for key in self.source.columns
            if key not in known
        ]
        for key, column in (("product", "product"), ("end_date_exclusive", "end_date")):
            if getattr(self.source, key) and column not in self.columns:
                errors.append(ConfigError(f"{place}: this table has no {column}. Remove {key}."))
        return errors

    def _repeated(self, place: str, name: str, found: Sequence[int]) -> DataError:
        return DataError(
            f"{place}: columns {listed(at + 1 for at in found)} could each be {name}. "
            "Rename or remove all but one."
        )

    def _missing(self, place: str, names: Sequence[str], unused: Sequence[str]) -> CrosscredError:
        # A first row with numbers in it is likely a customer's, and must not reach a log.
        if any(re.fullmatch(r"[\d\W]*\d[\d\W]*", cell) for cell in unused):
            unused = []
        mapped = self.source.columns
        guesses = {
            name: nearest(self.source.header_of(name), unused, 0.6) or "<its header>"
            for name in names
        }
        pairs = ", ".join(f'{name} = "{guess}"' for name, guess in guesses.items())
        described = [f"{mapped[name]!r} (for {name})" if name in mapped else name for name in names]
        others = f" Its other columns are {listed(map(repr, unused), 12)}." if unused else ""
        cure = self.cure(f"columns = {{ {pairs} }}")
        message = (
            f"{place} has no column {listed(described, 12)}.{others} "
            f"Name each in a header row, or {cure}."
        )
        if "product" in names:
            message += ' For a file of one product, set product = "<name>".'
        return ConfigError(message) if mapped.keys() & names else DataError(message)
