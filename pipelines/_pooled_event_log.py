"""The only module that imports Dagster's private names. `event_log` does without it if need be."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cached_property
from operator import attrgetter

import dagster as dg
import sqlalchemy as sa
from dagster._core.storage.event_log import ConsolidatedSqliteEventLogStorage
from dagster._core.storage.event_log.polling_event_watcher import SqlPollingEventWatcher

_Handler = Callable[[dg.EventLogEntry, str], None]

# If a method that is called or replaced below has gone, fail now and not in the middle of a run.
attrgetter("get_db_path", "has_table", "index_connection", "run_connection", "watch", "end_watch")(
    ConsolidatedSqliteEventLogStorage
)
attrgetter("watch_run", "unwatch_run", "close")(SqlPollingEventWatcher)


class EventLog(ConsolidatedSqliteEventLogStorage):
    """A faster event log, with the same file and tables as its parent class."""

    @cached_property
    def _engine(self) -> sa.Engine:
        url = sa.URL.create("sqlite", database=self.get_db_path())  # type: ignore[no-untyped-call]
        engine = sa.create_engine(url, connect_args={"timeout": 30}, max_overflow=-1)
        # With a write-ahead log, a power cut may then lose the last events, but damages nothing.
        sa.event.listen(engine, "connect", lambda db, _: db.execute("pragma synchronous = normal"))
        return engine

    @cached_property
    def _watcher(self) -> SqlPollingEventWatcher:
        return SqlPollingEventWatcher(self)

    @cached_property
    def supports_asset_checks(self) -> bool:
        """Whether checks have their table. Cached, since Dagster asks for every check's event."""
        return self.has_table("asset_check_executions")

    def index_connection(self) -> AbstractContextManager[sa.Connection]:
        """A pooled connection, in a transaction."""
        return self._engine.begin()

    def run_connection(self, run_id: str | None) -> AbstractContextManager[sa.Connection]:
        """A connection for a run's events. All runs share the one file."""
        return self.index_connection()

    def watch(self, run_id: str, cursor: str | None, callback: _Handler) -> None:
        """Poll for a run's events: while a connection is open, the file itself seldom changes."""
        self._watcher.watch_run(run_id, cursor, callback)

    def end_watch(self, run_id: str, handler: _Handler) -> None:
        """Stop polling."""
        self._watcher.unwatch_run(run_id, handler)

    def dispose(self) -> None:
        """Close the connections."""
        self._watcher.close()
        self._engine.dispose()
