"""A user's query on PostgreSQL."""

import json
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

import psycopg
import pyarrow as pa
import sqlglot
from psycopg import errors
from psycopg.types.string import TextLoader
from sqlglot.errors import TokenError

from crosscred.core import ConfigError
from crosscred.schema import identifier, literal
from crosscred.warehouse import _registry
from crosscred.warehouse._postgres_names import cut, whole_names
from crosscred.warehouse._postgres_rows import columns_of, rows_condition, table_of
from crosscred.warehouse._records import Release
from crosscred.warehouse._views import View

_UNKNOWN_NAMES = errors.UndefinedColumn | errors.UndefinedFunction | errors.UndefinedTable
_ARROW_HAS = {
    *("bool", "int2", "int4", "int8", "oid", "float4", "float8", "numeric", "bytea"),
    *("date", "time", "timestamp", "timestamptz"),
}
"""Values of any other type, such as an interval or a range, come as PostgreSQL writes them."""
_JSON = {psycopg.postgres.types[name].oid for name in ("json", "jsonb")}
_NAMES = (sqlglot.TokenType.VAR, sqlglot.TokenType.IDENTIFIER)


def run(
    db: psycopg.Connection, prefix: str, sql: str, release: Release | None, columns: Sequence[str]
) -> pa.Table:
    """Run one SELECT in a transaction that is read-only, and is rolled back besides.

    `columns` are the names of the marts' columns, which the result has whole even if they are long.
    """
    schemas = {name: prefix + name for name in ("marts", "history", _registry.SCHEMA)}
    with db.transaction(force_rollback=True):
        if release is not None:
            _create_temporary_views(db, prefix, release)
            schemas |= {"marts": "pg_temp", "history": "pg_temp"}
        db.execute("set transaction read only")
        try:
            with db.cursor("query") as cursor:  # a named cursor takes one SELECT and nothing else
                for info in psycopg.postgres.types:
                    if info.name not in _ARROW_HAS:
                        cursor.adapters.register_loader(info.oid, TextLoader)
                whole = _whole_names(sql, columns)
                rows = cursor.execute(_in_schemas(sql, schemas)).fetchall()
                found = cursor.description or []
        except psycopg.OperationalError:
            raise
        except (psycopg.Error, TokenError) as error:
            cause = str(error).partition("\n")[0]
            message = f"The query failed: {cause}."
            if not isinstance(error, psycopg.DataError | _UNKNOWN_NAMES):  # it may be a write
                message += " It must be one SELECT: the warehouse is read-only."
            raise ConfigError(message) from None
    values = zip(*rows, strict=True) if rows else [()] * len(found)
    arrays = [_to_array(v, column.type_code) for v, column in zip(values, found, strict=True)]
    return pa.Table.from_arrays(arrays, [whole.get(column.name, column.name) for column in found])


def _whole_names(sql: str, columns: Sequence[str]) -> dict[str, str]:
    """The long names of the query and of the marts, by what PostgreSQL keeps of them."""
    written = [
        token.text.lower() if token.token_type == sqlglot.TokenType.VAR else token.text
        for token in sqlglot.tokenize(sql, "postgres")
        if token.token_type in _NAMES
    ]
    long = [name for name in written if cut(name) != name]
    sharing = Counter(map(cut, columns))
    stored = {cut(name): name for name in columns if sharing[cut(name)] == 1}
    return stored | whole_names(long, "this query")


def _to_array(values: Sequence[Any], type_code: int) -> pa.Array:
    if type_code in _JSON:
        return pa.array(values, pa.json_())
    try:
        return pa.array(values)
    except (pa.ArrowException, TypeError):
        if any(isinstance(value, Decimal) for value in values):  # NaN, infinite or very long
            return pa.array([None if value is None else float(value) for value in values])
        arrays = [None if value is None else json.dumps(value, default=_plain) for value in values]
        return pa.array(arrays, pa.json_())  # arrays of such, or of different depths


def _plain(value: object) -> float | str:
    return float(value) if isinstance(value, Decimal) else str(value)


def _create_temporary_views(db: psycopg.Connection, prefix: str, release: Release) -> None:
    for name, version in release.marts.items():
        month = f"cast({literal(release.month)} as text)"
        columns = View("marts", name, (version,)).select_list(month, columns_of(version))
        db.execute(
            f"create temporary view {identifier(name)} as select {columns} "
            f"from {table_of(prefix, version)} where {rows_condition(version)}"
        )


def _in_schemas(sql: str, schemas: dict[str, str]) -> str:
    """Write `marts.x` as the schema's real name, so that a query runs on either warehouse."""
    tokens = sqlglot.tokenize(sql, "postgres")
    for token, following in reversed(list(pairwise(tokens))):
        if following.token_type == sqlglot.TokenType.DOT and token.text.lower() in schemas:
            sql = sql[: token.start] + schemas[token.text.lower()] + sql[token.end + 1 :]
    return sql
