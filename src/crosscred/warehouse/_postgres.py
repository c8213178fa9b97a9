"""The PostgreSQL warehouse.

Versions with the same columns share a table, in which each row carries its content hash. The
views join those tables to the registry, so publishing changes rows and no definition: it waits for
no reader, and grants stay as they are.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import cast
from uuid import UUID

import psycopg
import pyarrow as pa
import sqlalchemy as sa

from crosscred.core import ConfigError, StorageError, TransientError
from crosscred.warehouse import _postgres_query, _postgres_rows, _postgres_views, _registry
from crosscred.warehouse._content import Content
from crosscred.warehouse._records import Release, Version
from crosscred.warehouse._views import View

_SESSION_SETTINGS = (
    "set standard_conforming_strings = on; set datestyle = iso; set extra_float_digits = 3; "
    "set client_encoding = utf8"
)
_PERMANENT_FAULTS = ("password", "authentication", "does not exist", "permission denied")
"""A refused connection has no error code. These words mark one that another try will not mend."""


class Postgres:
    """Implements `Storage` in four schemas: marts, history, registry and store, each prefixed."""

    def __init__(self, url: str, prefix: str) -> None:
        self._prefix = prefix
        self.registry_schema = prefix + _registry.SCHEMA
        self._engine = sa.create_engine(
            _parse(url),
            poolclass=sa.NullPool,
            hide_parameters=True,
            execution_options={"schema_translate_map": {_registry.SCHEMA: self.registry_schema}},
        )

    @contextmanager
    def _transaction(self, mode: str) -> Iterator[sa.Connection]:
        try:
            with self._engine.begin() as db:
                _driver(db).execute(f"set transaction {mode}; {_SESSION_SETTINGS}")
                yield db
        except sa.exc.DBAPIError as error:
            raise _translated(cast("psycopg.Error", error.orig)) from None
        except psycopg.Error as error:
            raise _translated(error) from None

    def reading(self) -> AbstractContextManager[sa.Connection]:
        return self._transaction("isolation level repeatable read, read only")

    @contextmanager
    def changing(self) -> Iterator[sa.Connection]:
        with self._transaction("isolation level read committed") as db:
            lock = sa.func.hashtext(f"crosscred {self._prefix}")
            db.execute(sa.select(sa.func.pg_advisory_xact_lock(lock)))
            yield db

    def put(self, db: sa.Connection, version: Version, content: Content) -> None:
        _postgres_rows.copy_in(_driver(db), self._prefix, version, content.table)

    def get(self, version: Version, columns: Sequence[str], customer_id: str | None) -> pa.Table:
        with self.reading() as db:
            return _postgres_rows.copy_out(_driver(db), self._prefix, version, columns, customer_id)

    def damaged(self, db: sa.Connection, content_hashes: Iterable[str]) -> dict[str, str]:
        return {}

    def read_by_clients(self) -> set[str]:
        return set()  # a transaction's snapshot keeps its own rows

    def keep_only(self, db: sa.Connection, content_hashes: Collection[str]) -> None:
        kept = [UUID(content_hash) for content_hash in content_hashes]
        for table in _postgres_rows.tables(_driver(db), self._prefix):
            _driver(db).execute(f"delete from {table} where content_hash <> all(%s)", [kept])

    def set_views(self, db: sa.Connection, views: Sequence[View]) -> None:
        existing = _registry.find_views(db)
        wanted = _postgres_views.update(_driver(db), self._prefix, views, existing)
        if wanted != existing:
            _registry.set_views(db, wanted)

    def has_moved(self, db: sa.Connection) -> bool:
        return False

    def has_stale_views(self, db: sa.Connection) -> bool:
        return False

    def query(self, sql: str, release: Release | None) -> pa.Table:
        with self._transaction("isolation level repeatable read") as db:
            is_read = _registry.is_in([release.release_id]) if release else _registry.IS_SHOWN
            columns = _registry.find_column_names(db, is_read)
            return _postgres_query.run(_driver(db), self._prefix, sql, release, columns)


def _parse(url: str) -> sa.URL:
    try:
        parsed = sa.make_url(url)
    except (sa.exc.ArgumentError, ValueError):
        parsed = None
    if parsed is None or "@" in (parsed.host or ""):  # the host would show part of a password
        raise ConfigError(
            "url under [warehouse] is not a valid URL. Write postgresql://user:password@host/name, "
            "with %40 for an @ in the password."
        )
    return parsed.set(
        drivername="postgresql+psycopg", query={"connect_timeout": "20", **parsed.query}
    )


def _driver(db: sa.Connection) -> psycopg.Connection:
    return cast("psycopg.Connection", db.connection.driver_connection)


def _translated(error: psycopg.Error) -> TransientError | StorageError:
    """The error as one of ours, with its first line alone: the rest may quote a row."""
    cause = str(error).partition("\n")[0]
    message = f"The PostgreSQL warehouse cannot be used: {cause}\nWhat was published is unchanged."
    is_transient = isinstance(error, psycopg.OperationalError) and not any(
        word in cause for word in _PERMANENT_FAULTS
    )
    return TransientError(message) if is_transient else StorageError(message)
