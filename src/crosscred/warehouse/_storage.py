"""The interface that the embedded warehouse and PostgreSQL both implement."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Protocol

import pyarrow as pa
import sqlalchemy as sa

from crosscred.warehouse._content import Content
from crosscred.warehouse._records import Release, Version
from crosscred.warehouse._views import View


class Storage(Protocol):
    """Keeps the registry, the rows of every version, and the views."""

    @property
    def registry_schema(self) -> str:
        """The schema that holds the registry."""

    def reading(self) -> AbstractContextManager[sa.Connection]:
        """A connection to a snapshot of the registry. Neither reader nor writer waits."""

    def changing(self) -> AbstractContextManager[sa.Connection]:
        """A transaction on the registry, for one writer at a time. All of it shows, or none."""

    def put(self, db: sa.Connection, version: Version, content: Content) -> None:
        """Store a version's rows as part of a change, unless equal rows are stored already."""

    def get(self, version: Version, columns: Sequence[str], customer_id: str | None) -> pa.Table:
        """Some of a version's columns, for one customer or for all, in the stored order."""

    def damaged(self, db: sa.Connection, content_hashes: Iterable[str]) -> dict[str, str]:
        """Those of these contents that are lost, each with a message that gives the cure."""

    def read_by_clients(self) -> set[str]:
        """The contents that SQL clients can still see, through views from before a change."""

    def keep_only(self, db: sa.Connection, content_hashes: Collection[str]) -> None:
        """Erase all other rows. The registry must have dropped them in an earlier change."""

    def set_views(self, db: sa.Connection, views: Sequence[View]) -> None:
        """Make these the only views, as part of a change."""

    def has_moved(self, db: sa.Connection) -> bool:
        """Whether the views point at a place where the warehouse no longer is."""

    def has_stale_views(self, db: sa.Connection) -> bool:
        """Whether the views must be set anew: the folder moved, or a file was lost or is back."""

    def query(self, sql: str, release: Release | None) -> pa.Table:
        """Run one SELECT, on the current releases or on just the given one."""
