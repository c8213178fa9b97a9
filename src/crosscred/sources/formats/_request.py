"""What is wanted from one source, and where in a file it is found."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from crosscred.config import CONFIG_NAME, Source
from crosscred.core import ConfigError, CrosscredError, DataError, factor_column, listed, suggest
from crosscred.schema import Column, Table
from crosscred.sources._errors import combine_errors
from crosscred.sources.formats._headers import fold, nearest
from crosscred.sources.formats._layouts import hint_at_layout, read_if_fit, read_strictly
from crosscred.sources.formats._limits import MAX_UNPACKED_RATIO
from crosscred.sources.formats._paste import to_paste

HEADER_SEARCH_ROWS = 100
ID_COLUMNS = ("customer_id", "policy_id", "claim_id")


def is_id(column: str) -> bool:
    """Whether a frame's column holds ids, which are kept exactly as they are written."""
    return column in (*ID_COLUMNS, "item_id", "offer_id", "merged_into")


def looks_like_data(header: Sequence[str]) -> bool:
    """Whether a first row has numbers in it. It is likely a customer's, and must not be logged."""
    return any(re.fullmatch(r"[\d\W]*\d[\d\W]*|.*\d{5}.*", cell) for cell in header)


@dataclass(frozen=True)
class Request:
    """One entry of `[sources]`.

    Attributes:
        table: The input table that it feeds.
        source: Its settings.
        factors: The user's own columns to keep, where it has them.
        siblings: The other entries that read other products from the same wide table.
        number: Its place among the table's entries, from 1.
        max_unpacked_ratio: How many times its size a packed file may expand.
        timezone: Where a query's moments in time fall on their days.
    """

    table: Table
    source: Source
    factors: tuple[str, ...] = ()
    siblings: tuple[Source, ...] = ()
    number: int = 1
    max_unpacked_ratio: float = MAX_UNPACKED_RATIO
    timezone: str = "UTC"

    @cached_property
    def columns(self) -> dict[str, Column]:
        """The columns in which a bad cell rejects its row, by name."""
        return read_strictly(self.table, self.source, self.factors)

    @cached_property
    def added(self) -> dict[str, Column]:
        """The other columns, which are read only if all of their values fit."""
        return read_if_fit(self.table, self.source, self.factors)

    @cached_property
    def required(self) -> list[str]:
        """The columns without which a file is refused."""
        optional = {"may_contact"}
        if self.source.exposure_unit == "years":
            optional.add("exposure")
        if self.source.product:
            optional.add("product")
        names = [name for name, column in self.columns.items() if not column.may_be_blank]
        # Without its end dates, every term would silently be in force.
        if "end_date" in self.columns and self.source.layout != "snapshots":
            names.append("end_date")
        return [name for name in names if name not in optional]

    @property
    def entry(self) -> str:
        """Where the entry stands, as messages say it."""
        return f"{CONFIG_NAME}, at sources.{self.table.name}[{self.number}]"

    @cached_property
    def _names(self) -> dict[str, str]:
        """The user's name for each wanted column, by its name in the frame."""
        columns = {name: name for name in self.columns}
        return columns | {factor_column(name): name for name in self.factors}

    @cached_property
    def _folded_headers(self) -> set[str]:
        """The headers that the entry is likely to find, which include the names in its SQL."""
        headers = [cell for name in self._names.values() for cell in self.source.headers_of(name)]
        words = re.findall(r"""'[^']*'|"([^"]+)"|([^\W\d]\w*)""", self.source.select or "")
        return {fold(cell) for cell in (*headers, *map("".join, words))} - {""}

    def paste(self, **keys: object) -> str:
        """The end of a sentence that gives the entry these keys, on lines of their own."""
        return to_paste(self.table.name, self.source, **keys)

    def ignores(self, header: str) -> bool:
        """Whether a header is listed under `ignore`."""
        return fold(header) in map(fold, self.source.ignore)

    def cure(self, setting: str) -> str:
        """The words that tell the user where a setting goes."""
        return f"set {setting} under [[sources.{self.table.name}]] in {CONFIG_NAME}"

    def count_matches(self, row: Sequence[str]) -> int:
        """How many of the wanted columns a row names."""
        return len(self._folded_headers.intersection(map(fold, row)))

    def is_met_by(self, header: Sequence[str]) -> bool:
        """Whether a header has every required column."""
        wanted = {fold(cell) for name in self.required for cell in self.source.headers_of(name)}
        return wanted <= set(map(fold, header))

    def find_header(self, rows: Sequence[Sequence[str]]) -> int:
        """The row that names most wanted columns; if none names two, the first full one."""
        matches = [self.count_matches(row) for row in rows]
        if max(matches) >= min(2, len(self.required)):
            return matches.index(max(matches))
        filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
        return next(at for at, count in enumerate(filled) if count >= 0.7 * max(filled))

    def find(self, name: str, header: Sequence[str]) -> list[int]:
        """The positions in a header that could be this column or factor, or a part of it."""
        return [at for positions in self._find_parts(name, header) for at in positions]

    def _find_parts(self, name: str, header: Sequence[str]) -> list[list[int]]:
        is_named = name in self.source.columns
        return [_find(part, header, is_named=is_named) for part in self.source.headers_of(name)]

    def locate(self, place: str, header: Sequence[str]) -> dict[str, tuple[int, ...]]:
        """The positions of the parts of each column and factor that a header has.

        The keys are their names in the frame. Most have one part.
        """
        positions: dict[str, tuple[int, ...]] = {}
        errors: list[CrosscredError] = []
        missing = []
        for column, name in self._names.items():
            parts = self._find_parts(name, header)
            if len(found := max(parts, key=len)) > 1:
                errors.append(self._repeated(place, name, found))
            elif all(parts):
                positions[column] = tuple(at for (at,) in parts)
            elif name in (*self.source.columns, *self.source.values) or column in self.required:
                missing.append(name)
        missing += [
            name
            for name in self.added
            if name in self.source.values and not self.find(name, header)
        ]
        if missing:
            used = {at for found in positions.values() for at in found}
            unused = [cell for at, cell in enumerate(header) if cell and at not in used]
            is_one_line = not used and self._may_be_fixed and len(header) < len(self.required)
            errors.append(
                self._unsplit(place) if is_one_line else self._missing(place, missing, unused)
            )
        ids = {positions[name] for name in ID_COLUMNS if name in positions}
        errors += [
            ConfigError(f"{place}: {name!r} is an id and cannot be a factor. Remove it.")
            for name in self.factors
            if positions.get(factor_column(name)) in ids
        ]
        if errors:
            raise combine_errors(errors)
        return positions

    def locate_conditions(self, place: str, header: Sequence[str]) -> dict[str, int]:
        """The position of each column that `exclude` and the like name: by header, or as ours."""
        positions = {}
        for setting in ("exclude", "cancelled_when", "reinstated_when"):
            for key in getattr(self.source, setting):
                found = _find(key, header, is_named=True) or self.find(key, header)
                if len(found) > 1:
                    raise self._repeated(place, key, found)
                if not found:
                    hint = "" if looks_like_data(header) else suggest(key, filter(None, header))
                    raise ConfigError(
                        f"{self.entry}.{setting}: {place} has no column {key!r}. {hint}".strip()
                    )
                positions[key] = found[0]
        return positions

    def unknown_keys(self) -> list[CrosscredError]:
        """An error for each setting that names nothing in this table, or cannot apply to it."""
        place = f"{CONFIG_NAME}, at sources.{self.table.name}"
        known = [*self._names.values(), *self.added]
        errors: list[CrosscredError] = [
            ConfigError(
                f"{place}.{setting}: {key!r} is neither a column of {self.table.name} nor a "
                f"factor. {self._suggest(key, known)}"
            )
            for setting in ("columns", "values")
            for key in getattr(self.source, setting)
            if key not in known
        ]
        errors += [
            ConfigError(f"{place}.columns.{name}: {fault}")
            for name in known
            for fault in self._judge_list(name)
        ]
        for key, column in (("product", "product"), ("end_date_exclusive", "end_date")):
            if getattr(self.source, key) and column not in self.columns:
                errors.append(ConfigError(f"{place}: this table has no {column}. Remove {key}."))
        return errors

    def _suggest(self, key: str, known: Sequence[str]) -> str:
        renamed = [name for name in self.source.columns if self.source.header_of(name) == key]
        return f"Did you mean {renamed[0]!r}?" if renamed else suggest(key, known)

    def _judge_list(self, name: str) -> Iterator[str]:
        parts, column = self.source.headers_of(name), self.columns.get(name)
        is_number = column and column.kind in ("double", "integer") and name != "year"
        if len(parts) > 1 and not (column and (is_number or is_id(name))):
            yield "a list adds numbers and joins ids, and this is neither. Make it with select."
        if len(set(parts)) < len(parts):
            yield "the list names a header twice."

    def _repeated(self, place: str, name: str, found: Sequence[int]) -> DataError:
        return DataError(
            f"{place}: columns {listed(at + 1 for at in found)} could each be {name}. "
            "Rename or remove all but one."
        )

    @property
    def _may_be_fixed(self) -> bool:
        source = self.source
        return not (source.widths or source.select or source.url or source.sheet)

    def _unsplit(self, place: str) -> DataError:
        """The error for a file in which no separator gives any column. It quotes no line."""
        return DataError(
            f"{place} has no column {listed(self.required, 12)}, and no separator splits it into "
            "so many. If its columns have fixed widths, list them all from left to right, and "
            + self.paste(widths=dict.fromkeys(self.required, "<characters>"))
        )

    def _missing(self, place: str, names: Sequence[str], unused: Sequence[str]) -> CrosscredError:
        source, mapped = self.source, self.source.columns
        if looks_like_data(unused):
            unused = []
        absent = {name: self._absent_part(name, unused) for name in names}
        described = [f"{absent[name]!r} (for {name})" if name in mapped else name for name in names]
        subject = f"The result of select for {place}" if source.select else place
        message = f"{subject} has no column {listed(described, 12)}."
        if unused:
            message += f" Its other columns are {listed(map(repr, unused), 12)}."
        pairs = ", ".join(
            f'{name} = "{nearest(part, unused, 0.6) or "<its header>"}"'
            for name, part in absent.items()
            if len(source.headers_of(name)) == 1
        )
        message += (
            f" Name each in a header row, or {self.cure(f'columns = {{ {pairs} }}')}."
            if pairs
            else " Correct the list under columns."
        )
        if "product" in names:
            message += ' For a file of one product, set product = "<name>".'
        message += hint_at_layout(self.table, source, names, unused)
        return ConfigError(message) if mapped.keys() & names else DataError(message)

    def _absent_part(self, name: str, unused: Sequence[str]) -> str:
        parts = self.source.headers_of(name)
        return next((part for part in parts if fold(part) not in map(fold, unused)), parts[0])


def _find(wanted: str, header: Sequence[str], *, is_named: bool) -> list[int]:
    """The positions of a header. One that the user has named exactly is not compared loosely."""
    if is_named and wanted in header:
        return [at for at, cell in enumerate(header) if cell == wanted]
    return [at for at, cell in enumerate(map(fold, header)) if cell and cell == fold(wanted)]
