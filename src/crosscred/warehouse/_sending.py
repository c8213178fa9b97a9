"""Lists that have gone out: recording them, and reading back who was on them.

An export stores the offers that left, and the control group beside them. A customer whom the
check of consent drops is left out of both, or the arms would no longer be alike.
"""

import hashlib
from collections.abc import Collection, Sequence

import pandas as pd
import pyarrow as pa
import sqlalchemy as sa
from pyarrow import compute

from crosscred.columnar import PAIR
from crosscred.core import ConfigError, Findings, Month, counted
from crosscred.schema import TABLES
from crosscred.warehouse import _registry
from crosscred.warehouse._content import Content, to_frame
from crosscred.warehouse._events import Event, EventKind, dispatches
from crosscred.warehouse._records import SENT_OFFERS, Release, Version
from crosscred.warehouse._warehouse import Warehouse, find_release

_CONTROL = "control"


def record_export(warehouse: Warehouse, release_id: str, dropped: Collection[str] = ()) -> Release:
    """Record that a release's call list has gone out, but for the offers to these customers."""
    with warehouse.storage.changing() as db:
        return _dispatch(warehouse, db, find_release(db, release_id), "exported", dropped)


def pin(warehouse: Warehouse, release_id: str) -> Release:
    """Record that a release's whole call list has gone out, unless it is on record as sent."""
    with warehouse.storage.changing() as db:
        release = find_release(db, release_id)
        return release if release.dispatches else _dispatch(warehouse, db, release, "pinned", ())


def unpin(warehouse: Warehouse, release_id: str) -> Release:
    """Record that a release's list was not used after all, whether it was exported or pinned."""
    with warehouse.storage.changing() as db:
        release = find_release(db, release_id)
        if not release.dispatches:
            raise ConfigError(
                f"{release.release_id} is not on record as sent. `crosscred releases` shows which "
                "releases are."
            )
        _registry.add_event(db, Event("unpinned", release.month, release.release_id))
        return find_release(db, release.release_id)


def _dispatch(
    warehouse: Warehouse,
    db: sa.Connection,
    release: Release,
    kind: EventKind,
    dropped: Collection[str],
) -> Release:
    """Store the offers and the event. Both happen under the lock, so `forget` misses none."""
    campaign = release.marts["campaign"]
    rows = warehouse.load(campaign, [*PAIR, "arm"])
    is_dropped = compute.is_in(rows["customer_id"], pa.array(list(dropped), pa.large_string()))
    content = Content.of(rows.filter(compute.invert(is_dropped)))
    recipe = f"{release.release_id} {content.content_hash}"
    version = Version(
        version_id=hashlib.sha256(recipe.encode()).hexdigest()[:24],
        table_name=SENT_OFFERS,
        month=release.month,
        content_hash=content.content_hash,
        row_count=len(content.table),
        description="The offers that went out, and their control group.",
        columns=tuple(c for name in rows.column_names for c in campaign.columns if c.name == name),
        key=tuple(PAIR),
        code_version=release.code_version,
    )
    warehouse.storage.put(db, version, content)
    if not _registry.find_versions(db, _registry.versions.c.version_id == version.version_id):
        _registry.add_versions(db, [version])
    offers = content.table.filter(compute.field("arm") != _CONTROL)
    details = {"offers": len(offers), "dropped": release.marts["call_list"].row_count - len(offers)}
    event = Event(kind, release.month, release.release_id, details, version.version_id)
    _registry.add_event(db, event)
    return find_release(db, release.release_id)


def sent_offers(warehouse: Warehouse, sent: Sequence[Event], table_name: str) -> pd.DataFrame:
    """The rows of a campaign table that went out in these dispatches, with their control group.

    An offer that went out twice counts once, as its first release had it. Nobody who was sent an
    offer stays in the control group. `exported_at` is blank for a list that was pinned.

    Args:
        warehouse: Holds the releases.
        sent: One or more dispatches of one month, in their order.
        table_name: `campaign` or `marts.campaign`.
    """
    is_sent = _registry.versions.c.version_id.in_([event.version_id for event in sent])
    with warehouse.storage.reading() as db:
        versions = _registry.find_versions(db, is_sent)
    tables = {
        release_id: _read_whole(warehouse, release_id, table_name)
        for release_id in {str(event.release_id) for event in sent}
    }
    parts = []
    for event in sent:
        pairs = to_frame(warehouse.load(versions[str(event.version_id)], PAIR))
        rows = tables[str(event.release_id)].merge(pairs, on=PAIR)
        time = event.recorded_at if event.kind == "exported" else None
        parts.append(rows.assign(exported_at=pd.Series(time, rows.index, "datetime64[s, UTC]")))
    offers = pd.concat(parts, ignore_index=True)
    is_control = offers["arm"] == _CONTROL
    was_called = offers["customer_id"].isin(offers.loc[~is_control, "customer_id"])
    offers = offers[~(is_control & was_called)].drop_duplicates(PAIR)
    return offers.sort_values(PAIR, ignore_index=True)


def _read_whole(warehouse: Warehouse, release_id: str, table_name: str) -> pd.DataFrame:
    """A release's table, with what stands for each column that the table has gained since."""
    rows = warehouse.read(warehouse.release_named(release_id), table_name)
    columns = TABLES[table_name].columns if table_name in TABLES else ()
    gained = [column for column in columns if column.default and column.name not in rows]
    rows = rows.assign(**{column.name: column.default[0] for column in gained})
    return rows.astype({column.name: column.dtype for column in gained})


def month_dispatches(warehouse: Warehouse, month: Month) -> list[Event]:
    """The exports and pins of a month's releases that stand, in their order."""
    return dispatches(warehouse.events(month))


def already_sent(warehouse: Warehouse, release: Release) -> Findings:
    """A warning for each other release of this one's month whose list has gone out.

    It is no part of the release, which depends on the sources alone.
    """
    findings = Findings()
    sent = month_dispatches(warehouse, release.month)
    others = [event for event in sent if event.release_id != release.release_id]
    for release_id, first in {event.release_id: event for event in reversed(others)}.items():
        findings.add(
            "list_already_sent",
            f"The list of {release.month} has already gone out: release {release_id}, "
            f"{first.kind} on {first.recorded_at:%Y-%m-%d} with "
            f"{counted(first.details['offers'], 'offer')}. Results follow what went out. The list "
            f"of {release.release_id} may call the same customers again. If nobody was called, "
            f"run `crosscred unpin {release_id}`.",
        )
    return findings
