"""A user's query on the embedded warehouse."""

import re

import duckdb
import pyarrow as pa

from crosscred.core import ConfigError
from crosscred.warehouse._damage import DAMAGED, DamagedError

_NOT_IN_ARROW = re.compile(r"\b(BIT|BIGNUM|UHUGEINT|TIME WITH TIME ZONE)\b")


def run(db: duckdb.DuckDBPyConnection, sql: str) -> pa.Table:
    """Run one SELECT, and nothing else."""
    try:
        kinds = [statement.type for statement in duckdb.extract_statements(sql)]
        if kinds != [duckdb.StatementType.SELECT]:
            raise ConfigError("A query must be one SELECT: the warehouse is read-only.")
        db.execute("set autoinstall_known_extensions = false")
        return _to_arrow(db.sql(sql))
    except duckdb.Error as error:
        if DAMAGED in (cause := str(error).partition("\n")[0]):  # a view raised it
            raise DamagedError(cause.partition("Error: ")[2]) from None
        raise ConfigError(f"The query failed. {error}") from None


def _to_arrow(result: duckdb.DuckDBPyRelation) -> pa.Table:
    """The rows, with text for the types whose values Arrow would change."""
    columns = [
        f"cast(#{place} as text)" if _NOT_IN_ARROW.search(str(kind)) else f"#{place}"
        for place, kind in enumerate(result.types, start=1)
    ]
    if any(column.startswith("cast") for column in columns):
        return result.project(", ".join(columns)).to_arrow_table().rename_columns(result.columns)
    return result.to_arrow_table()
