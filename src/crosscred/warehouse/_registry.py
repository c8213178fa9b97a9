"""The registry's tables in the current format, and the statements that read and change them."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, fields, replace
from datetime import UTC, datetime
from typing import Any
from uuid import uuid4

import sqlalchemy as sa
from sqlalchemy.types import TypeEngine

from crosscred.core import Finding, Month
from crosscred.schema import Column
from crosscred.warehouse._events import Event, now
from crosscred.warehouse._records import MARTS, SENT_OFFERS, Release, Version

SCHEMA = "registry"
metadata = sa.MetaData(schema=SCHEMA)


def _table(name: str, primary_key: list[str], /, **values: type[TypeEngine[Any]]) -> sa.Table:
    return sa.Table(
        name,
        metadata,
        *(sa.Column(column, sa.Text, primary_key=True) for column in primary_key),
        *(sa.Column(column, kind) for column, kind in values.items()),
    )


versions = _table(
    "versions",
    ["version_id"],
    **dict.fromkeys(
        ["table_name", "month", "content_hash", "description", "code_version"], sa.Text
    ),
    row_count=sa.BigInteger,
    **dict.fromkeys(
        ["columns", "key", "upstream", "configuration", "findings", "summary"], sa.JSON
    ),
    created_at=sa.DateTime,
    forgotten_rows=sa.BigInteger,
)
latest_versions = _table("latest_versions", ["month", "table_name"], version_id=sa.Text)
releases = _table("releases", ["release_id"], month=sa.Text, published_at=sa.DateTime)
release_versions = _table("release_versions", ["release_id", "version_id"])
months = _table("months", ["month"], release_id=sa.Text, releases_made=sa.Integer)
views = _table("views", ["view_name"], definition=sa.Text)
events = _table(
    "events",
    [],
    event_number=sa.BigInteger,
    **dict.fromkeys(["kind", "actor", "month", "release_id", "version_id"], sa.Text),
    recorded_at=sa.DateTime,
    details=sa.JSON,
)

IS_CURRENT = releases.c.release_id.in_(sa.select(months.c.release_id))
_ASIDE = "~"
"""The id of a version that has been set aside is its own, this mark and a random text."""
IS_ASIDE = versions.c.version_id.contains(_ASIDE)
IS_REUSABLE = sa.and_(~IS_ASIDE, versions.c.table_name != SENT_OFFERS)


def is_in(release_ids: Iterable[str] | sa.Select[Any]) -> sa.ColumnElement[bool]:
    """The condition that a version is in one of these releases."""
    is_wanted = release_versions.c.release_id.in_(release_ids)
    return versions.c.version_id.in_(sa.select(release_versions.c.version_id).where(is_wanted))


IS_SHOWN = sa.and_(is_in(sa.select(months.c.release_id)), versions.c.table_name.startswith(MARTS))
"""The condition that a view shows a version."""


def find_versions(db: sa.Connection, *conditions: sa.ColumnElement[bool]) -> dict[str, Version]:
    """The versions that meet all conditions, by id."""
    rows = db.execute(sa.select(versions).where(*conditions)).mappings()
    return {row["version_id"]: _to_version(dict(row)) for row in rows}


def find_contents(db: sa.Connection, *conditions: sa.ColumnElement[bool]) -> set[str]:
    """The content hashes of the versions that meet all conditions."""
    return set(db.scalars(sa.select(versions.c.content_hash).where(*conditions)))


def find_column_names(db: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[str]:
    """The names of the columns of the versions that meet all conditions."""
    texts = sa.select(sa.cast(versions.c["columns"], sa.Text)).where(*conditions).distinct()
    return sorted({column["name"] for text in db.scalars(texts) for column in json.loads(text)})


def set_aside(db: sa.Connection, month: Month) -> None:
    """Give a month's versions other ids, so that no run reuses them. Their releases keep them."""
    mark, is_month = _ASIDE + uuid4().hex[:8], versions.c.month == str(month)
    ids = list(db.scalars(sa.select(versions.c.version_id).where(is_month, IS_REUSABLE)))
    for table in (versions, release_versions):
        is_wanted = table.c.version_id.in_(ids)
        db.execute(table.update().where(is_wanted).values(version_id=table.c.version_id + mark))
    db.execute(latest_versions.delete().where(latest_versions.c.month == str(month)))


def take_back(db: sa.Connection, rebuilt: Sequence[Version]) -> list[str]:
    """Return its id to each version that was set aside, and has been rebuilt with the same rows.

    Returns:
        The ids that are in use again.
    """
    hashes = {version.version_id: version.content_hash for version in rebuilt}
    found = sa.select(versions.c.version_id, versions.c.content_hash).where(IS_ASIDE)
    aside = {
        own_id: aside_id
        for aside_id, content_hash in db.execute(found)
        if hashes.get(own_id := aside_id.partition(_ASIDE)[0]) == content_hash
    }
    for table in (versions, release_versions) if aside else ():
        own_id = sa.func.split_part(table.c.version_id, _ASIDE, 1)
        is_wanted = table.c.version_id.in_(aside.values())
        db.execute(table.update().where(is_wanted).values(version_id=own_id))
    return list(aside)


def add_versions(db: sa.Connection, new: Iterable[Version]) -> None:
    """Record versions whose content is stored."""
    _insert(db, versions, [_to_row(version) for version in new])


def find_latest(db: sa.Connection, month: Month) -> dict[str, str]:
    """The id of the version that was last materialised, for each of a month's tables."""
    rows = db.execute(sa.select(latest_versions).where(latest_versions.c.month == str(month)))
    return {row.table_name: row.version_id for row in rows}


def set_latest(db: sa.Connection, month: Month, ids: Mapping[str, str | None]) -> None:
    """Point tables at their latest versions, or at none."""
    is_named = latest_versions.c.table_name.in_(list(ids))
    db.execute(latest_versions.delete().where(latest_versions.c.month == str(month), is_named))
    rows = [
        {"month": str(month), "table_name": name, "version_id": version_id}
        for name, version_id in ids.items()
        if version_id
    ]
    _insert(db, latest_versions, rows)


def find_releases(db: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[Release]:
    """The releases that meet all conditions, by month and then in the order of their making."""
    headers = db.execute(sa.select(releases, IS_CURRENT.label("is_current")).where(*conditions))
    found = sorted(headers, key=lambda row: (row.month, int(row.release_id.rpartition(".")[2])))
    ids = [row.release_id for row in found]
    known = find_versions(db, is_in(ids))
    is_wanted = release_versions.c.release_id.in_(ids)
    members: dict[str, dict[str, Version]] = defaultdict(dict)
    for release_id, version_id in db.execute(sa.select(release_versions).where(is_wanted)):
        members[release_id][known[version_id].table_name] = known[version_id]
    history = find_events(db, events.c.release_id.in_(ids))
    return [
        Release(
            row.release_id,
            Month.parse(row.month),
            row.published_at.replace(tzinfo=UTC),
            row.is_current,
            members[row.release_id],
            tuple(event for event in history if event.release_id == row.release_id),
        )
        for row in found
    ]


def add_release(db: sa.Connection, month: Month, version_ids: Iterable[str]) -> str:
    """Record a release as the month's current one, and return its id. No id is used twice."""
    is_month = months.c.month == str(month)
    number = 1 + (db.scalar(sa.select(months.c.releases_made).where(is_month)) or 0)
    release_id = f"{month}.{number}"
    release = {"release_id": release_id, "month": str(month)}
    db.execute(releases.insert(), release | {"published_at": _now()})
    members = [{"release_id": release_id, "version_id": member} for member in version_ids]
    _insert(db, release_versions, members)
    db.execute(months.delete().where(is_month))
    db.execute(months.insert(), release | {"releases_made": number})
    return release_id


def set_current(db: sa.Connection, release: Release) -> None:
    """Make an existing release its month's current one."""
    is_month = months.c.month == str(release.month)
    db.execute(months.update().where(is_month).values(release_id=release.release_id))


def remove_releases(db: sa.Connection, release_ids: Collection[str]) -> int:
    """Remove releases, then count and remove the versions that nothing needs any more."""
    for table in (release_versions, releases):
        db.execute(table.delete().where(table.c.release_id.in_(release_ids)))
    needed = sa.union(
        sa.select(release_versions.c.version_id),
        sa.select(latest_versions.c.version_id),
        sa.select(events.c.version_id).where(
            events.c.version_id.is_not(None),
            events.c.release_id.in_(sa.select(releases.c.release_id)),
        ),
    )
    unneeded = versions.delete().where(versions.c.version_id.not_in(needed))
    return len(db.execute(unneeded.returning(versions.c.version_id)).all())


def find_events(db: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[Event]:
    """The events that meet all conditions, in their order."""
    rows = db.execute(sa.select(events).where(*conditions).order_by(events.c.event_number))
    return [
        Event(
            row.kind,
            Month.parse(row.month) if row.month else None,
            row.release_id,
            row.details,
            row.version_id,
            row.actor,
            row.recorded_at.replace(tzinfo=UTC),
        )
        for row in rows
    ]


def add_event(db: sa.Connection, event: Event) -> None:
    """Put an event last in the record."""
    last = db.scalar(sa.select(sa.func.max(events.c.event_number))) or 0
    row = asdict(event) | {
        "event_number": last + 1,
        "month": str(event.month) if event.month else None,
        "recorded_at": event.recorded_at.astimezone(UTC).replace(tzinfo=None),
    }
    _insert(db, events, [row])


def find_views(db: sa.Connection) -> dict[str, str]:
    """The definition of each view that crosscred has made."""
    return {row.view_name: row.definition for row in db.execute(sa.select(views))}


def set_views(db: sa.Connection, definitions: Mapping[str, str]) -> None:
    """Record these as the only views."""
    db.execute(views.delete())
    rows = [{"view_name": name, "definition": sql} for name, sql in definitions.items()]
    _insert(db, views, rows)


def _insert(db: sa.Connection, table: sa.Table, rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert all rows in one statement: DuckDB takes a millisecond for each."""
    if rows:
        db.execute(table.insert().values(rows))


def _to_row(version: Version) -> dict[str, Any]:
    columns = [
        {"name": column.name, "kind": column.kind, "description": column.description}
        for column in version.columns
    ]
    row = asdict(replace(version, columns=()))
    return row | {"month": str(version.month), "columns": columns, "created_at": _now()}


def _to_version(row: dict[str, Any]) -> Version:
    row |= {
        "month": Month.parse(row["month"]),
        "columns": tuple(Column(**column) for column in row["columns"]),
        "key": tuple(row["key"]),
        "findings": tuple(Finding(**finding) for finding in row["findings"]),
    }
    return Version(**{field.name: row[field.name] for field in fields(Version)})


def _now() -> datetime:
    return now().replace(tzinfo=None)
