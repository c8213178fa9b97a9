"""Queries, run read-only through SQLAlchemy."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import MAXYEAR, MINYEAR, date, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote
from zoneinfo import ZoneInfo

import sqlalchemy as sa
from sqlglot import Tokenizer, TokenType
from sqlglot.errors import TokenError

from crosscred.config import expand_url
from crosscred.core import ConfigError, CrosscredError, DataError, TransientError
from crosscred.sources.formats._batches import Grid, batch_rows, numbered
from crosscred.sources.formats._grid import Cells
from crosscred.sources.formats._limits import limit_columns
from crosscred.sources.formats._request import Request

_BATCH_ROWS = 100_000
_READ_ONLY = {
    "sqlite": "pragma query_only = on",
    **dict.fromkeys(["postgresql", "mysql", "mariadb", "oracle"], "set transaction read only"),
}
"""Other databases have no such statement. Their transaction is rolled back, like all."""
_WITHOUT_OFFSETS = ("postgresql", "duckdb")
"""Their timestamptz forgets the offset that it was written with, and comes in the session's."""
_QUERY_STARTS = (TokenType.SELECT, TokenType.WITH, TokenType.FROM, TokenType.L_PAREN)
_TRANSIENT = re.compile(
    r"connection|server closed|time(d )?out|deadlock|could not serialize|is locked|set lock|"
    r"starting up|shutting down|gone away",
    re.IGNORECASE,
)
_PERMANENT = re.compile(
    r"authentication|password|access denied|does not exist|no such", re.IGNORECASE
)


@contextmanager
def open_query(request: Request, folder: Path, place: str) -> Iterator[Grid]:
    """Run a source's query. Its rows are fetched as the batches are read."""
    url, query = _database_url(request, folder, place), request.source.query or ""
    _require_select(query, place)
    backend = url.get_backend_name()
    try:
        arguments = {"read_only": True} if backend == "duckdb" and url.database else {}
        engine = sa.create_engine(url, poolclass=sa.NullPool, connect_args=arguments)
    except (ImportError, sa.exc.ArgumentError):
        raise ConfigError(
            f"{place}: no driver is installed for {url.drivername!r}. Install one; "
            "for PostgreSQL, crosscred[postgres]."
        ) from None
    zone = ZoneInfo(request.timezone) if backend in _WITHOUT_OFFSETS else None
    with _explaining(url, place), engine.connect() as connection:
        if backend in _READ_ONLY:
            connection.exec_driver_sql(_READ_ONLY[backend])
        options = {"no_parameters": True, "stream_results": True}
        with connection.exec_driver_sql(query, execution_options=options) as result:
            header = list(result.keys())
            limit_columns(place, len(header))

            def fetch() -> Iterator[list[Cells]]:
                with _explaining(url, place):
                    for rows in result.partitions(min(_BATCH_ROWS, batch_rows(len(header)))):
                        yield [_to_cells(column, zone) for column in zip(*rows, strict=True)]

            yield Grid(header, numbered(fetch()), (f"{backend} query",), favours_point=True)


def _database_url(request: Request, folder: Path, place: str) -> sa.URL:
    """A source's URL, with a database file's path taken from the project folder."""
    assert request.source.url is not None
    try:
        url = sa.make_url(expand_url(request.source.url))
    except (sa.exc.ArgumentError, ValueError):
        url = None
    if url is None or "@" in (url.host or ""):  # part of a password would pass for the host
        raise ConfigError(
            f"{place}: url is not a database URL. Write it like "
            "postgresql://user:password@host/db, with %40 for an @ in the password."
        )
    if url.get_backend_name() not in ("sqlite", "duckdb") or not url.database:
        return url
    if not (path := folder / url.database).is_file():
        raise ConfigError(f"{place}: there is no database file {path}. Correct url.")
    return url.set(database=str(path))


def _require_select(query: str, place: str) -> None:
    try:
        kinds = [token.token_type for token in Tokenizer().tokenize(query)]
    except TokenError:
        kinds = []
    if not kinds or kinds[0] not in _QUERY_STARTS or TokenType.SEMICOLON in kinds[:-1]:
        raise ConfigError(f"{place}: query must be one SELECT statement.")


def _to_cells(values: Sequence[Any], zone: ZoneInfo | None) -> Cells:
    first = next((value for value in values if value is not None), None)
    if isinstance(first, bytes):
        values = [_from_bytes(value) if isinstance(value, bytes) else value for value in values]
    elif zone and isinstance(first, datetime) and first.tzinfo:
        values = [value and _day_in(zone, value) for value in values]
    try:
        return Cells.of_objects(values)
    except TypeError:  # arrays and JSON cannot be hashed
        return Cells.of_objects(None if value is None else str(value) for value in values)


def _from_bytes(value: bytes) -> int | str:
    """A BIT(1) as 0 or 1. Other binary values, which may be ids, as text or else in hexadecimal."""
    if value in (b"\0", b"\1"):
        return value[0]
    with suppress(UnicodeDecodeError):
        if (text := value.decode()).isprintable():
            return text
    return value.hex()


def _day_in(zone: ZoneInfo, moment: datetime) -> date:
    """The moment's day in a time zone. An open end at the edge of the calendar stays as it is."""
    return (moment.astimezone(zone) if MINYEAR < moment.year < MAXYEAR else moment).date()


@contextmanager
def _explaining(url: sa.URL, place: str) -> Iterator[None]:
    try:
        yield
    except sa.exc.SQLAlchemyError as error:
        raise _explain(error, url, place) from None


def _explain(error: sa.exc.SQLAlchemyError, url: sa.URL, place: str) -> CrosscredError:
    """The driver's first line, without the password, and without a cell that it may quote."""
    cause = str(getattr(error, "orig", None) or error).strip().partition("\n")[0]
    secrets = [url.password] if url.password else []
    secrets += [str(value) for key, value in url.query.items() if value and key[0] in "pP"]
    for secret in secrets:
        cause = cause.replace(secret, "***").replace(quote(secret, safe=""), "***")
    if isinstance(error, sa.exc.DataError) or cause.startswith("Conversion Error"):
        cause = re.sub(r"""["'].*["']""", "a value", cause)
        return DataError(
            f"{place}: the query fails on the data: {cause}. Cast that column to text in the query."
        )
    is_transient = isinstance(error, sa.exc.OperationalError) and _TRANSIENT.search(cause)
    if getattr(error, "connection_invalidated", False) or (
        is_transient and not _PERMANENT.search(cause)
    ):
        return TransientError(f"{place}: the database did not answer: {cause}")
    return ConfigError(f"{place}: the database refused: {cause}. Check url and query.")
