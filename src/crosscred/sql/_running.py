"""Running a model on its inputs, holding it to its contract, and testing its rows."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress

import duckdb
import pyarrow as pa
import sqlglot
from pyarrow import compute

from crosscred.columnar import is_ascending, sort
from crosscred.core import ConfigError, DataError, Finding, Findings, Month, counted, listed
from crosscred.schema import ARROW_TYPES, Column, Kind, identifier, literal
from crosscred.sql._added_columns import hiding_choices
from crosscred.sql._model import KEY_TEST, Model

_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "enable_external_access": False,  # a model is a function of its inputs alone
    "arrow_large_buffer_size": True,  # text then comes out in its stored type
    "threads": 1,  # sums of doubles then come out the same every time
}
_FAULTS_IN_SQL = (
    duckdb.ParserException,
    duckdb.BinderException,
    duckdb.CatalogException,
    duckdb.PermissionException,
)


def run(
    model: Model, inputs: Mapping[str, pa.Table], month: Month, findings: Findings
) -> tuple[pa.Table, tuple[Column, ...]]:
    """The model's rows and columns. Each test that fails adds a finding under its own name."""
    with connect(inputs, month) as db:
        rows, columns = select(db, model, inputs, month)
        _attach(db, model.name, rows, month)
        for test in model.tests:
            if test.name == KEY_TEST and model.key and is_ascending(rows, model.key):
                continue  # which proves it, in a tenth of the time
            _hide_added_columns(db, model, test.sql, inputs, month)
            with _translating_errors(f"The test {test.name} of {model.path}", test.sql):
                (count,) = _one_select(db, test.sql).count("*").fetchall()[0]
            if count:
                message = f"{model.name} fails its test {test.name} on {counted(count, 'row')}."
                findings.append(Finding(test.severity, test.name, message))
    return rows, columns


@contextmanager
def connect(inputs: Mapping[str, pa.Table], month: Month) -> Iterator[duckdb.DuckDBPyConnection]:
    """An in-memory database that holds these tables, each with its `month`, and nothing else."""
    with duckdb.connect(config=_SETTINGS) as db:
        for name, rows in inputs.items():
            _attach(db, name, rows, month)
        yield db


def select(
    db: duckdb.DuckDBPyConnection, model: Model, inputs: Mapping[str, pa.Table], month: Month
) -> tuple[pa.Table, tuple[Column, ...]]:
    """The model's rows in their stored form: without `month`, typed, and in a fixed order."""

    def check_columns(relation: duckdb.DuckDBPyRelation) -> None:
        _require_distinct_names(model, relation)
        _checked_columns(model, relation.limit(0).to_arrow_table())

    _hide_added_columns(db, model, model.sql, inputs, month, check_columns)
    with _translating_errors(str(model.path), model.sql):
        relation = _one_select(db, model.sql)
        _require_distinct_names(model, relation)
        rows = relation.to_arrow_table()
    months = compute.unique(rows["month"]).to_pylist() if "month" in rows.column_names else []
    if not set(months) <= {str(month)}:
        raise ConfigError(f"{model.path}: `month` is the month of the refresh. Rename yours.")
    columns = _checked_columns(model, rows)
    rows = pa.table({column.name: _as_stored(model, column, rows) for column in columns})
    if missing := [name for name in model.key if name not in rows.column_names]:
        raise ConfigError(f"{model.path} does not select {listed(missing)}, named under unique.")
    if model.key and not _is_ordered(model.sql) and not is_ascending(rows, model.key):
        rows = sort(rows, model.key)
    return rows, columns


def _as_stored(model: Model, column: Column, rows: pa.Table) -> pa.ChunkedArray:
    """A double may round, but an integer must fit."""
    try:
        return rows[column.name].cast(ARROW_TYPES[column.kind], safe=column.kind == "integer")
    except pa.ArrowInvalid:
        raise DataError(
            f"{model.path}: {column.name} has a number that a bigint cannot hold. Cast it to text "
            "or double."
        ) from None


def _hide_added_columns(
    db: duckdb.DuckDBPyConnection,
    model: Model,
    sql: str,
    inputs: Mapping[str, pa.Table],
    month: Month,
    check: Callable[[duckdb.DuckDBPyRelation], None] = lambda _: None,
) -> None:
    """Attach the inputs in the first way in which the SQL binds and passes `check`, or the last."""
    if not model.added_columns:
        return
    for hidden in hiding_choices(model, sql, inputs):
        for table in {table for table, _ in model.added_columns}:
            columns = [
                name
                for name in inputs[table].column_names
                if name not in hidden or (table, name) not in model.added_columns
            ]
            _attach(db, table, inputs[table].select(columns), month)
        with suppress(duckdb.Error, ConfigError):
            check(_one_select(db, sql))
            return


def _require_distinct_names(model: Model, relation: duckdb.DuckDBPyRelation) -> None:
    if len({name.lower() for name in relation.columns}) < len(relation.columns):
        raise ConfigError(f"{model.path} selects two columns of the same name. Rename one.")


def _attach(db: duckdb.DuckDBPyConnection, name: str, rows: pa.Table, month: Month) -> None:
    db.register(f"rows of {name}", rows)
    db.execute(
        f"create or replace view {identifier(name)} as "
        f"select {literal(month)} as month, * from {identifier(f'rows of {name}')}"
    )


def _one_select(db: duckdb.DuckDBPyConnection, sql: str) -> duckdb.DuckDBPyRelation:
    kinds = [statement.type for statement in db.extract_statements(sql)]
    if kinds != [duckdb.StatementType.SELECT]:
        raise duckdb.ParserException("it must be one SELECT.")
    try:
        return db.sql(sql)
    except _FAULTS_IN_SQL:
        db.execute(sql)  # it fails in the same way, and this error points at the line
        raise


def _is_ordered(sql: str) -> bool:
    """Whether the outermost query has an ORDER BY."""
    depth = 0
    for token in sqlglot.tokenize(sql, "duckdb"):
        depth += (token.token_type.name == "L_PAREN") - (token.token_type.name == "R_PAREN")
        if depth == 0 and token.token_type.name == "ORDER_BY":
            return True
    return False


def _checked_columns(model: Model, rows: pa.Table) -> tuple[Column, ...]:
    """The columns of a model's rows, which must meet its contract."""
    found = {field.name: _kind(model, field) for field in rows.schema if field.name != "month"}
    if not found:
        raise ConfigError(f"{model.path} must select a column beside `month`.")
    if not model.columns:
        return tuple(Column(name, kind, "") for name, kind in found.items())
    declared = {column.name: column.kind for column in model.columns}
    problems = [f"{name} is not selected" for name in declared if name not in found]
    problems += [f"{name} is not in the YAML" for name in found if name not in declared]
    problems += [
        f"{name} is {found[name]} instead of {kind}"
        for name, kind in declared.items()
        if found.get(name, kind) != kind and (found[name], kind) != ("integer", "double")
    ]
    if problems:
        raise ConfigError(f"{model.path} breaks its contract: {listed(problems, 20)}.")
    return model.columns


def _kind(model: Model, field: "pa.Field[pa.DataType]") -> Kind:
    arrow_type, types = field.type, pa.types
    if types.is_string(arrow_type) or types.is_large_string(arrow_type):
        return "text"
    if types.is_integer(arrow_type) or (types.is_decimal(arrow_type) and arrow_type.scale == 0):
        return "integer"
    if types.is_floating(arrow_type) or types.is_decimal(arrow_type):
        return "double"
    if types.is_date(arrow_type):
        return "date"
    if types.is_boolean(arrow_type):
        return "boolean"
    raise ConfigError(
        f"{model.path}: {field.name} is {arrow_type}. "
        "Cast it to text, bigint, double, date or boolean."
    )


@contextmanager
def _translating_errors(place: str, sql: str) -> Iterator[None]:
    """Raise DuckDB's errors as ours.

    One about the rows loses the values that it quotes. One about the SQL loses its excerpt, if that
    is of DuckDB's own rewording.
    """
    try:
        yield
    except _FAULTS_IN_SQL as error:
        cause, _, excerpt = str(error).partition("\n\nLINE ")
        line = excerpt.partition(": ")[2].partition("\n")[0]
        is_as_written = line.removeprefix("...").removesuffix("...") in sql
        raise ConfigError(f"{place} cannot run: {error if is_as_written else cause}") from None
    except duckdb.Error as error:
        cause = re.sub(r"""['"].*['"]""", "...", str(error).partition("\n")[0])
        raise DataError(f"{place} failed on this month's rows: {cause}") from None
