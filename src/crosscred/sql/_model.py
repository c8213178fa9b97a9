"""A SQL model and its tests, with every `ref()` resolved."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from crosscred.core import ConfigError
from crosscred.schema import Column, identifier, literal
from crosscred.sql._files import ModelFile
from crosscred.sql._properties import ColumnTest, Severity, UnitTest

KEY_TEST = "unique"


@dataclass(frozen=True)
class Test:
    """A SELECT that returns the rows that are wrong."""

    name: str
    sql: str
    severity: Severity


@dataclass(frozen=True, kw_only=True)
class Model:
    """One SELECT file.

    Attributes:
        name: Its layer and its file's name, such as `marts.campaign`. One of crosscred's whose
            name a user has taken is `staging.crosscred.<file's name>`.
        sql: The SELECT. It names each input by its table's name, in quotes.
        inputs: The tables that it and its tests read.
        columns: Its contract. Empty if it declares none, and then any columns will do.
        key: The columns that tell its rows apart.
        builtin_name: For one of crosscred's, its name when no user has taken that. Else None.
        added_columns: For a user's, each input and column that it has gained since its release.
    """

    name: str
    path: Path
    description: str
    sql: str
    inputs: tuple[str, ...]
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    tests: tuple[Test, ...]
    unit_tests: tuple[UnitTest, ...]
    builtin_name: str | None = None
    added_columns: tuple[tuple[str, str], ...] = ()

    def sql_of(self, test: Test) -> str:
        """The SELECT whose rows fail a test. For a file in `tests/`, that is the file's own."""
        return self.sql if self.name == f"tests.{test.name}" else test.sql


def generic_tests(file: ModelFile, key: Sequence[str], columns: Sequence[Column]) -> Iterator[Test]:
    """The test of a model's key, and the tests that its YAML asks for by name."""
    if key:
        repeats = _repeats(identifier(file.name), ", ".join(map(identifier, key)))
        yield Test(KEY_TEST, repeats, "error")
    definitions = {column.name: column for column in columns}
    for name, properties in file.properties.columns.items():
        for entry in properties.tests:
            yield from _column_tests(file, name, entry, definitions.get(name))


def _column_tests(
    file: ModelFile, name: str, entry: ColumnTest, definition: Column | None
) -> Iterator[Test]:
    rows = identifier(file.name)
    column, suffix = identifier(name), re.sub(r"[^a-z0-9]+", "_", name.lower())
    filled = f"(select {column} from {rows} where {column} is not null)"
    if entry.unique:
        yield Test(f"unique_{suffix}", _repeats(filled, column), entry.unique.severity)
    if entry.not_null:
        blanks = f"select 1 from {rows} where {column} is null"
        yield Test(f"not_null_{suffix}", blanks, entry.not_null.severity)
    if accepted := entry.accepted_values:
        values = ", ".join(map(literal, accepted.values or _declared_values(file, definition)))
        others = f"select 1 from {filled} where {column} not in ({values})"
        yield Test(f"accepted_values_{suffix}", others, accepted.severity)
    if link := entry.relationships:
        orphans = (
            f"select 1 from {filled} as child anti join {identifier(file.refs[link.to])} as parent "
            f"on child.{column} = parent.{identifier(link.field)}"
        )
        yield Test(f"relationships_{suffix}", orphans, link.severity)


def _declared_values(file: ModelFile, column: Column | None) -> list[str]:
    if column is None or column.accepted_values is None:
        raise ConfigError(f"{file.path}: accepted_values needs its `values`. List them.")
    return list(column.accepted_values())


def _repeats(rows: str, key: str) -> str:
    return f"select 1 from {rows} group by {key} having count(*) > 1"
