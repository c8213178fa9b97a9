"""Saving and reading versions, and publishing releases, on either kind of storage."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import sqlalchemy as sa

from crosscred.core import ConfigError, DataError, Month, listed, suggest
from crosscred.warehouse import _registry
from crosscred.warehouse._content import Content, to_frame
from crosscred.warehouse._events import Event, EventKind, dispatches
from crosscred.warehouse._records import Release, Version
from crosscred.warehouse._storage import Storage
from crosscred.warehouse._views import views_of

if TYPE_CHECKING:
    import pandas as pd

NOTHING_PUBLISHED = "No month has been published yet. Run `crosscred refresh` first."


@dataclass(frozen=True)
class Warehouse:
    """A project's versions and releases."""

    storage: Storage

    def versions(self, month: Month) -> dict[str, Version]:
        """Every stored version of a month that a run may reuse, by id."""
        with self.storage.reading() as db:
            return _registry.find_versions(db, *_reusable(month))

    def set_aside_if_damaged(self, month: Month) -> None:
        """If the rows of one of a month's versions are lost, have the next run reuse none.

        Rows that come out as they were mend their files, and so the releases that have them. Rows
        that differ make a new release, and the old one is not passed off as mended.
        """

        def is_damaged(db: sa.Connection) -> bool:
            return bool(self.storage.damaged(db, _registry.find_contents(db, *_reusable(month))))

        with self.storage.reading() as db:
            if not is_damaged(db):
                return
        with self.storage.changing() as db:
            if is_damaged(db):
                _registry.set_aside(db, month)

    def damage(self) -> list[str]:
        """A message for each file of a release that is lost."""
        with self.storage.reading() as db:
            sent = [event.version_id for event in dispatches(_registry.find_events(db))]
            is_needed = sa.or_(
                _registry.is_in(sa.select(_registry.releases.c.release_id)),
                _registry.versions.c.version_id.in_(sent),
            )
            return list(self.storage.damaged(db, _registry.find_contents(db, is_needed)).values())

    def latest(self, month: Month) -> dict[str, str]:
        """The id of the version that was last materialised, for each of a month's tables."""
        with self.storage.reading() as db:
            return _registry.find_latest(db, month)

    def save(self, versions: Sequence[Version], contents: Mapping[str, Content]) -> list[Version]:
        """Store versions of one month, and make them the latest. Where one exists, that stays.

        Args:
            versions: At most one of each table.
            contents: Their rows by table name. A version that is stored already needs none.
        """
        ids = {version.table_name: version.version_id for version in versions}
        with self.storage.changing() as db:
            stored = _registry.find_versions(db, _registry.versions.c.version_id.in_(ids.values()))
            new = [version for version in versions if version.version_id not in stored]
            for version in new:
                if version.table_name not in contents:
                    raise _pruned_meanwhile()
                self.storage.put(db, version, contents[version.table_name])
            known = _registry.take_back(db, new)
            _registry.add_versions(db, [v for v in new if v.version_id not in known])
            _registry.set_latest(db, versions[0].month, ids)
        return [stored.get(version.version_id, version) for version in versions]

    def withdraw(self, month: Month, table_names: Iterable[str]) -> None:
        """Leave these tables without a latest version, so that nothing builds on an older one."""
        with self.storage.changing() as db:
            _registry.set_latest(db, month, dict.fromkeys(table_names))

    def load(
        self, version: Version, columns: Sequence[str] | None = None, customer_id: str | None = None
    ) -> pa.Table:
        """A version's rows: all its columns or some, for all customers or for one."""
        schema = version.arrow_schema
        wanted = pa.schema([schema.field(name) for name in columns or schema.names])
        return self.storage.get(version, wanted.names, customer_id).cast(wanted)

    def read(
        self,
        release: Release,
        table_name: str,
        columns: Sequence[str] | None = None,
        *,
        customer_id: str | None = None,
    ) -> "pd.DataFrame":
        """A table of a release, such as `marts.campaign`, without its `month` column."""
        if table_name not in release.versions:
            known = suggest(table_name, release.versions)
            raise ConfigError(f"Release {release.release_id} has no {table_name!r}. {known}")
        return to_frame(self.load(release.versions[table_name], columns, customer_id))

    def publish(
        self, month: Month, versions: Collection[Version], accepted: Collection[str] = ()
    ) -> Release:
        """Make these versions the month's current release, in one step.

        If an existing release has just these versions, it is used again. Errors of the `accepted`
        checks do not stop it, and those checks go on record with it.

        Raises:
            DataError: One has another error among its findings, or was made from a version that
                is not among them.
        """
        _require_publishable(month, versions, accepted)
        ids = {version.version_id for version in versions}
        is_month = _registry.releases.c.month == str(month)
        with self.storage.reading() as db:
            for release in _registry.find_releases(db, is_month, _registry.IS_CURRENT):
                is_same = release.version_ids == ids and set(accepted) <= set(release.accepted)
                if is_same and not self.storage.has_stale_views(db):
                    return release
        with self.storage.changing() as db:
            stored = _registry.find_versions(db, _registry.versions.c.version_id.in_(ids))
            if stored.keys() != ids:
                raise _pruned_meanwhile()
            for release in _registry.find_releases(db, is_month):
                if release.version_ids == ids:
                    _registry.set_current(db, release)
                    release_id, on_record = release.release_id, release.accepted
                    break
            else:
                release_id, on_record = _registry.add_release(db, month, sorted(ids)), []
            for check in sorted(set(accepted) - set(on_record)):
                _registry.add_event(db, Event("accepted", month, release_id, {"check": check}))
            return next(current for current in self.show_current(db) if current.month == month)

    def record(
        self,
        kind: EventKind,
        month: Month | None = None,
        release_id: str | None = None,
        **details: Any,
    ) -> None:
        """Add an event to the record."""
        with self.storage.changing() as db:
            _registry.add_event(db, Event(kind, month, release_id, details))

    def events(self, month: Month | None = None, kind: EventKind | None = None) -> list[Event]:
        """The record of events in its order: all of it, or that of one month or kind."""
        wanted = {_registry.events.c.month: month, _registry.events.c.kind: kind}
        with self.storage.reading() as db:
            conditions = (column == str(value) for column, value in wanted.items() if value)
            return _registry.find_events(db, *conditions)

    def roll_back(self, release_id: str) -> Release:
        """Make an earlier release its month's current one again."""
        with self.storage.changing() as db:
            release = find_release(db, release_id)
            _registry.set_current(db, release)
            return next(
                current for current in self.show_current(db) if current.month == release.month
            )

    def show_current(self, db: sa.Connection) -> list[Release]:
        """Point the views at the current releases, as part of a change, and return those."""
        current = _registry.find_releases(db, _registry.IS_CURRENT)
        self.storage.set_views(db, views_of(current))
        return current

    def releases(self) -> list[Release]:
        """Every release, by month and then in the order of their making."""
        with self.storage.reading() as db:
            return _registry.find_releases(db)

    def current(self) -> dict[Month, str]:
        """The id of each published month's current release, the oldest month first."""
        with self.storage.reading() as db:
            rows = db.execute(sa.select(_registry.months).order_by(_registry.months.c.month))
            return {Month.parse(row.month): row.release_id for row in rows}

    def release(self, month: Month | str | None = None) -> Release:
        """The current release of a month, by default of the newest."""
        current = self.current()
        if not current:
            raise DataError(NOTHING_PUBLISHED)
        wanted = max(current) if month is None else Month.parse(str(month))
        if wanted not in current:
            raise DataError(
                f"{wanted} has not been published. Refresh it, or choose from "
                f"{listed(reversed(current))}."
            )
        return self.release_named(current[wanted])

    def release_named(self, release_id: str) -> Release:
        """A release by its id. A month alone stands for its current release."""
        with self.storage.reading() as db:
            return find_release(db, release_id)

    def query(self, sql: str, release_id: str | None = None) -> pa.Table:
        """Run one SELECT, on the current releases or on just the named one."""
        if not self.current():
            raise DataError(NOTHING_PUBLISHED)
        return self.storage.query(sql, self.release_named(release_id) if release_id else None)


def find_release(db: sa.Connection, release_id: str) -> Release:
    """A release by its id, or a month's current one."""
    releases = _registry.releases.c
    is_month = sa.and_(releases.month == release_id, _registry.IS_CURRENT)
    if found := _registry.find_releases(db, sa.or_(releases.release_id == release_id, is_month)):
        return found[0]
    raise ConfigError(f"There is no release {release_id!r}. `crosscred releases` lists them.")


def _reusable(month: Month) -> list[sa.ColumnElement[bool]]:
    return [_registry.versions.c.month == str(month), _registry.IS_REUSABLE]


def _require_publishable(
    month: Month, versions: Collection[Version], accepted: Collection[str]
) -> None:
    ids = {version.table_name: version.version_id for version in versions}
    for version in versions:
        if version.month != month or not version.upstream.items() <= ids.items():
            raise DataError(
                f"{version.table_name} was made from other versions than the rest of {month}, so "
                "nothing was published. Refresh the whole month."
            )
    errors = [error for version in versions for error in version.errors]
    if reasons := [error.describe() for error in errors if error.check_name not in accepted]:
        raise DataError("\n".join(reasons))


def _pruned_meanwhile() -> DataError:
    return DataError("A version that this run needs was pruned while it ran. Refresh again.")
