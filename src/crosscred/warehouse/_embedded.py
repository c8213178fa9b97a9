"""The embedded warehouse: Parquet files, and a small DuckDB catalogue that is swapped in whole.

A DuckDB file admits one writer or some readers, never both. If crosscred wrote to the file that
analysts open, any open SQL client would stop the schedule. So it changes a copy.
"""

import glob
import re
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

import duckdb
import pyarrow as pa
import sqlalchemy as sa
from filelock import FileLock
from pyarrow import compute, parquet

from crosscred.core import StorageError
from crosscred.files import replacing
from crosscred.schema import identifier, literal
from crosscred.warehouse import _clients, _damage, _embedded_query, _registry
from crosscred.warehouse._content import Content, digest
from crosscred.warehouse._records import Release, Version
from crosscred.warehouse._views import View, views_of

_SMALL_DATABASE = {"default_block_size": "16384", "threads": "1"}
"""Keeps the catalogue, which every change copies, small and quick to open."""
_READER = "from read_parquet("


@dataclass(frozen=True)
class Embedded:
    """Implements `Storage` in a folder."""

    folder: Path
    registry_schema: str = _registry.SCHEMA

    @property
    def _catalogue(self) -> Path:
        return self.folder / "crosscred.duckdb"

    @property
    def _tables(self) -> Path:
        return self.folder / "tables"

    def _path(self, content_hash: str) -> Path:
        return self._tables / f"{content_hash}.parquet"

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        with self._translating_errors(), ExitStack() as stack:
            yield _connect_to_read(self._catalogue, stack)

    @contextmanager
    def changing(self) -> Iterator[sa.Connection]:
        with self._translating_errors():
            self._tables.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / "writer.lock"):
                with replacing(self._catalogue) as draft:
                    _remove_write_ahead_log(draft)
                    if self._catalogue.exists():
                        shutil.copyfile(self._catalogue, draft)
                    with _engine(draft, config=_SMALL_DATABASE).connect() as db:
                        yield db
                        db.commit()
                        db.exec_driver_sql("checkpoint")  # closing would not report a full disk
                    _remove_write_ahead_log(self._catalogue)  # it belongs to the old file
                    _clients.watch(self._catalogue)
                _clients.still_open(self._catalogue)  # lets go of those that nobody reads

    @contextmanager
    def _translating_errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sa.exc.DBAPIError, pa.ArrowInvalid) as error:
            cause = error.orig if isinstance(error, sa.exc.DBAPIError) else error
            raise StorageError(
                f"The warehouse in {self.folder} cannot be used: {cause}\n"
                "What was published is unchanged."
            ) from None

    def put(self, db: sa.Connection, version: Version, content: Content) -> None:
        path = self._path(content.content_hash)
        if not _damage.is_whole(path):
            with replacing(path, like=self._catalogue) as draft:
                draft.write_bytes(content.encoded)

    def get(self, version: Version, columns: Sequence[str], customer_id: str | None) -> pa.Table:
        path = self._path(version.content_hash)
        with self._translating_errors():
            try:
                return _read(path, columns, customer_id)
            except (OSError, pa.ArrowInvalid):
                is_whole = _damage.is_whole(path)
                if is_whole and digest(path.read_bytes()) == version.content_hash:
                    raise
        with self.reading() as db:
            if is_whole:
                fault = "is not as it was written, so delete it"
                raise StorageError(_damage.describe(db, [path], fault)[path.stem])
            raise _damage.DamagedError(_damage.describe(db, [path])[path.stem])

    def damaged(self, db: sa.Connection, content_hashes: Iterable[str]) -> dict[str, str]:
        paths = map(self._path, sorted(set(content_hashes)))
        return _damage.describe(db, [path for path in paths if not _damage.is_whole(path)])

    def read_by_clients(self) -> set[str]:
        found = set()
        for catalogue in _clients.still_open(self._catalogue):
            with self._translating_errors(), ExitStack() as stack:
                db = _connect_to_read(catalogue, stack)
                found |= _registry.find_contents(db, _registry.IS_SHOWN)
        return found

    def keep_only(self, db: sa.Connection, content_hashes: Collection[str]) -> None:
        for path in self._tables.glob("*.parquet*"):  # with the drafts of killed runs
            if path.stem not in content_hashes:
                path.unlink()

    def set_views(self, db: sa.Connection, views: Sequence[View]) -> None:
        existing = _registry.find_views(db)
        damaged = self.damaged(db, (v.content_hash for view in views for v in view.versions))
        wanted = {f"{view.schema}.{view.name}": self._definition(view, damaged) for view in views}
        statements = [f"drop view if exists {identifier(*name.split('.'))}" for name in existing]
        if statements := [*statements, *wanted.values()]:
            db.exec_driver_sql("; ".join(statements))
        _registry.set_views(db, wanted)

    def _definition(self, view: View, damaged: Mapping[str, str]) -> str:
        """A month whose file is damaged fails any query that needs its rows, and no other."""

        def select(version: Version) -> str:
            month = literal(version.month)
            if message := damaged.get(version.content_hash):
                # Every column must be the error. A filter on plain nulls would skip the month.
                lost = dict.fromkeys(version.arrow_schema.names, "lost")
                error = f"(select cast(error({literal(message)}) as text) as lost)"
                return f"select {view.select_list(month, lost)} from {error} where lost is null"
            stored = {column.name: identifier(column.name) for column in version.columns}
            file = _escaped(self._path(version.content_hash))
            return (
                f"select {view.select_list(month, stored)} "
                f"{_READER}{literal(file)}, hive_partitioning = false)"
            )

        target = identifier(view.schema, view.name)
        create = f"create view {target} as {' union all '.join(map(select, view.versions))}"
        return "; ".join(
            [f"create schema if not exists {view.schema}", create, *view.comments(target)]
        )

    def has_moved(self, db: sa.Connection) -> bool:
        definitions = "".join(_registry.find_views(db).values())
        return _READER in definitions and self._reader not in definitions

    def has_stale_views(self, db: sa.Connection) -> bool:
        definitions = "".join(_registry.find_views(db).values())
        read = re.findall(rf"{re.escape(self._reader)}.([0-9a-f]+)\.parquet'", definitions)
        shown = _registry.find_contents(db, _registry.IS_SHOWN)
        return set(read) != {stem for stem in shown if _damage.is_whole(self._path(stem))}

    @property
    def _reader(self) -> str:
        """How a view's reading of a file in this folder begins."""
        return _READER + literal(_escaped(self._tables)).removesuffix("'")

    def query(self, sql: str, release: Release | None) -> pa.Table:
        with ExitStack() as stack:
            if release is None:
                driver = stack.enter_context(self.reading()).connection.driver_connection
                db = cast("duckdb.DuckDBPyConnection", driver)
            else:
                with self.reading() as registry:
                    stored = (version.content_hash for version in release.marts.values())
                    damaged = self.damaged(registry, stored)
                db = stack.enter_context(duckdb.connect())
                db.execute("; ".join(self._definition(v, damaged) for v in views_of([release])))
            return _embedded_query.run(db, sql)


def _read(path: Path, columns: Sequence[str], customer_id: str | None) -> pa.Table:
    with parquet.ParquetFile(path) as file:
        if customer_id is None:
            return file.read(columns)
        ids = file.read(["customer_id"])["customer_id"]
        return file.read(columns).filter(compute.equal(ids, customer_id))


def _connect_to_read(catalogue: Path, stack: ExitStack) -> sa.Connection:
    if not catalogue.exists():
        return stack.enter_context(_engine(":memory:").connect())
    try:
        return stack.enter_context(_engine(catalogue, read_only=True).connect())
    except sa.exc.DBAPIError:  # a SQL client has opened it for writing, as most do by default
        copy = Path(stack.enter_context(TemporaryDirectory()), "crosscred.duckdb")
        shutil.copyfile(catalogue, copy)
        return stack.enter_context(_engine(copy, read_only=True).connect())


def _engine(path: Path | str, **options: object) -> sa.Engine:
    url = sa.URL.create("duckdb", database=str(path))
    return sa.create_engine(url, poolclass=sa.NullPool, connect_args=options, hide_parameters=True)


def _remove_write_ahead_log(database: Path) -> None:
    database.with_name(database.name + ".wal").unlink(missing_ok=True)


def _escaped(path: Path) -> str:
    """The path as a glob, which is how DuckDB reads it: a folder's name may hold [ or *."""
    return glob.escape(str(path))
