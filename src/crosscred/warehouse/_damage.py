"""Parquet files that are missing or cut short, as in a copy that was restored in part."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from crosscred.core import StorageError, listed
from crosscred.warehouse import _registry
from crosscred.warehouse._events import dispatches
from crosscred.warehouse._records import SENT_OFFERS

DAMAGED = "is missing or cut short"
_LAST_BYTES = b"PAR1"


class DamagedError(StorageError):
    """Rows that the registry lists are lost."""


class _Use(NamedTuple):
    """A version that has its rows in a file, and a release that has the version, if any does."""

    table: str
    month: str
    release_id: str | None


def is_whole(path: Path) -> bool:
    """Whether a file is there and ends as Parquet does. An unreadable one counts as whole."""
    try:
        with path.open("rb", buffering=0) as file:
            size = file.seek(0, os.SEEK_END)
            file.seek(max(size - len(_LAST_BYTES), len(_LAST_BYTES)))  # it begins with them too
            return file.read() == _LAST_BYTES
    except FileNotFoundError:
        return False
    except PermissionError:
        return True


def describe(db: sa.Connection, paths: Sequence[Path], fault: str = DAMAGED) -> dict[str, str]:
    """For each file, by its content hash: what is wrong, the releases that it touches, the cure."""
    if not paths:
        return {}
    versions, members = _registry.versions.c, _registry.release_versions.c
    current = set(db.scalars(sa.select(_registry.months.c.release_id)))
    sent = dispatches(_registry.find_events(db))
    uses: dict[str, list[_Use]] = {path.stem: [] for path in paths}
    rows = db.execute(
        sa.select(versions.content_hash, versions.version_id, versions.table_name, versions.month)
        .add_columns(members.release_id)
        .outerjoin(_registry.release_versions, members.version_id == versions.version_id)
        .where(versions.content_hash.in_(list(uses)))
    )
    for content_hash, version_id, table, month, release_id in rows:
        sender = next((e.release_id for e in sent if e.version_id == version_id), None)
        uses[content_hash].append(_Use(table, month, release_id or sender))
    kept = {str(event.release_id) for event in sent}
    return {p.stem: f"{p} {fault}. {_consequence(uses[p.stem], current, kept)}" for p in paths}


def _consequence(uses: Sequence[_Use], current: set[str], sent: set[str]) -> str:
    tables = sorted({use.table for use in uses})
    releases = sorted({use.release_id for use in uses if use.release_id})
    if not releases:
        return "No release needs it."
    if tables == [SENT_OFFERS]:
        cure = "`unpin` and `pin` that release, so that its whole list counts as sent"
    elif months := [use.month for use in uses if use.release_id in current]:
        cure = f"rebuild it with `crosscred refresh --month {max(months)}`"
    elif sent.intersection(releases):
        cure = "`unpin` what was sent, so that results follow the current list"
    else:
        cure = "`prune` what has been replaced"
    held = f"{listed(tables, 3)} of {listed(releases, 12)}"
    return f"It holds {held}. Copy it from a backup, or {cure}."
