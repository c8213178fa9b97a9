"""What the audit looks at, and what it finds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from crosscred.core import MIN_GROUP_SIZE, listed
from crosscred.sources.audit._profile import Profile
from crosscred.sources.formats._headers import fold
from crosscred.sources.shapes._reading import Reading
from crosscred.sources.shapes._rows import Rows

Keys = dict[str, object]


@dataclass(frozen=True)
class Suspicion:
    """A finding about one entry of `[sources]`, with the keys that would settle it.

    Attributes:
        check_name: Its name in the registry.
        reading: The entry's first file that shows it.
        place: What the message calls the files.
        evidence: What was seen. It ends in the clause that leads to the cure: "If they are days,".
        cure: The entry's keys if the suspicion is right. Without any, `evidence` has the cure.
        denial: Its keys if the suspicion is wrong.
        is_sure: Whether there is so little doubt that `init` writes the cure without asking.
    """

    check_name: str
    reading: Reading
    place: str
    evidence: str
    cure: Keys
    denial: Keys
    is_sure: bool

    @property
    def message(self) -> str:
        """The evidence, and the lines to paste in either case."""
        paste = self.reading.request.paste
        message = f"{self.place}: {self.evidence}"
        if self.cure:
            message += f" {paste(**self.cure)}"
        if self.denial:
            message += f"\nIf it is right as it is, {paste(**self.denial)}"
        return message


@dataclass(frozen=True)
class SourceRows:
    """A file, or all the files of one entry, with the rows that were accepted from there.

    Attributes:
        reading: How the file, or the first of them, was understood.
        names: Their names.
        table: All the rows of their input table; None for a lookup.
        read_elsewhere: The headers that other products' entries read from the same file.
    """

    reading: Reading
    names: Sequence[str]
    table: Rows | None
    read_elsewhere: frozenset[str]

    @property
    def place(self) -> str:
        """What messages call the files."""
        return listed(self.names, 2)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The accepted rows."""
        return self._own(self.table.accepted) if self.table else pd.DataFrame()

    @property
    def rejected(self) -> pd.DataFrame:
        """The rejected rows, as far as they could be read."""
        return self._own(self.table.rejected) if self.table else pd.DataFrame()

    @cached_property
    def unused_in_file(self) -> list[Profile]:
        """The columns that are neither read nor ignored, over all the file's known rows."""
        reading = self.reading
        return [
            Profile(header, cells, reading.day_zero, reading.order)
            for header, cells in reading.others.items()
            if header not in self.read_elsewhere
        ]

    @cached_property
    def unused(self) -> list[Profile]:
        """Those columns of one file, row for row with `rows`."""
        at = np.searchsorted(self.reading.row_numbers, self.rows["row_number"].to_numpy())
        if np.array_equal(at, np.arange(len(self.reading.row_numbers))):
            return self.unused_in_file
        return [column.take(at) for column in self.unused_in_file]

    def header(self, column: str) -> str:
        """The header under which a column was read, or "" if it was not."""
        return self.reading.headers.get(column, "")

    def headers(self, column: str) -> tuple[str, ...]:
        """The headers of a column in use, of which a list in `columns` makes several."""
        listed_headers = self.reading.entry.headers_of(column)
        return listed_headers if len(listed_headers) > 1 else (self.header(column),)

    def excludes_by(self, column: Profile) -> bool:
        """Whether `exclude` names this column, so that the user has looked at its codes."""
        return fold(column.header) in map(fold, self.reading.entry.exclude)

    def is_stated(self, key: str) -> bool:
        """Whether the user has set this key, even if only to its default."""
        return key in self.reading.entry.model_fields_set

    def is_vouched_for(self, column: str) -> bool:
        """Whether a column in use is listed under `ignore`, which spares it the tests."""
        ignored = set(map(fold, self.reading.entry.ignore))
        return bool({fold(column), fold(self.header(column))} & ignored)

    def replacing(self, column: str, sql: str) -> Keys:
        """A `select` that replaces a column by an expression, in which `{}` is the column."""
        name = quoted(self.headers(column)[0])
        return self.selecting(f"* replace ({sql.replace('{}', name)} as {name})")

    def selecting(self, columns: str, ending: str = "") -> Keys:
        """A `select` of these columns, from the result of the entry's own if it has one."""
        earlier = (self.reading.entry.select or "").rstrip("; \n")
        return {
            "select": f"select {columns} from {f'({earlier})' if earlier else 'source'}{ending}"
        }

    def suspect(
        self,
        check_name: str,
        message: str,
        cure: Keys | None = None,
        denial: Keys | None = None,
        *,
        is_sure: bool = False,
    ) -> Suspicion:
        """A suspicion of this source."""
        return Suspicion(
            check_name, self.reading, self.place, message, cure or {}, denial or {}, is_sure
        )

    def _own(self, rows: pd.DataFrame) -> pd.DataFrame:
        is_own = rows["source"].isin(self.names)
        return (rows if is_own.all() else rows[is_own]).reset_index(drop=True)


def ignoring(header: str) -> Keys:
    """The key that says that a column is not what it looks like."""
    return {"ignore": [header]}


def quoted(header: str) -> str:
    """A header as a name in SQL. One such as `policy_id` cannot be a keyword, and stays bare."""
    if re.fullmatch(r"(?!current|session|pivot|try)[a-z]+(_[a-z0-9]+)+", header):
        return header
    return '"' + header.replace('"', '""') + '"'


def common_levels(column: Profile, levels: list[str]) -> list[str]:
    """Those of a column's levels that too many rows share to identify anyone in a log."""
    return [level for level in levels if column.levels[level] >= MIN_GROUP_SIZE]


def named(levels: list[str]) -> str:
    """Levels as a message lists them."""
    return listed(map(repr, levels), 8)
