"""Deleting rows: pruning old releases, and forgetting a customer."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import pyarrow as pa
from pyarrow import compute

from crosscred.core import Month
from crosscred.warehouse import _registry
from crosscred.warehouse._content import Content
from crosscred.warehouse._events import Event
from crosscred.warehouse._records import Version
from crosscred.warehouse._warehouse import Warehouse


def prune(warehouse: Warehouse, keep: int) -> tuple[list[str], int]:
    """Remove replaced releases, but for the newest `keep` of each month, and what only they need.

    A release whose list has gone out stays, and is not one of the `keep`. Rows that an open
    SQL client can still see stay until a later call.

    Returns:
        The ids of the removed releases, and the number of removed versions.
    """
    with warehouse.storage.changing() as db:
        replaced: dict[Month, list[str]] = defaultdict(list)
        for release in _registry.find_releases(db, ~_registry.IS_CURRENT):
            if not release.dispatches:
                replaced[release.month].append(release.release_id)
        removed = [old for ids in replaced.values() for old in ids[: max(len(ids) - keep, 0)]]
        versions = _registry.remove_releases(db, removed)
    with warehouse.storage.changing() as db:  # only now is the change above sure to last
        needed = _registry.find_contents(db) | warehouse.storage.read_by_clients()
        warehouse.storage.keep_only(db, needed)
    return removed, versions


def forget(warehouse: Warehouse, customer_id: str) -> int:
    """Erase a customer's rows from every version of every table that has a `customer_id`.

    Their rows under any id that was ever merged with this one go too.
    A file that is cut short cannot be searched, so what is left of it is erased too.

    Returns:
        The number of stored rows that were erased.
    """
    erased = 0
    versions = _registry.versions
    with warehouse.storage.changing() as db:
        stored = {v.content_hash: v for v in _registry.find_versions(db).values()}
        damaged = warehouse.storage.damaged(db, stored)
        whole = [stored[digest] for digest in stored if digest not in damaged]
        ids = _all_ids(customer_id, warehouse, whole)
        for version in whole:
            is_customer = _rows_of(ids, warehouse, version)
            if is_customer is not None and (count := compute.sum(is_customer).as_py()):
                rest = Content.of(warehouse.load(version).filter(compute.invert(is_customer)))
                warehouse.storage.put(db, replace(version, content_hash=rest.content_hash), rest)
                db.execute(
                    versions.update()
                    .where(versions.c.content_hash == version.content_hash)
                    .values(
                        content_hash=rest.content_hash,
                        row_count=len(rest.table),
                        forgotten_rows=versions.c.forgotten_rows + count,
                    )
                )
                erased += count
        if erased:
            _registry.add_event(db, Event("forgotten", details={"rows": erased}))
        warehouse.show_current(db)
    with warehouse.storage.changing() as db:  # only now is the change above sure to last
        listed = _registry.find_contents(db)
        warehouse.storage.keep_only(db, listed - warehouse.storage.damaged(db, listed).keys())
    return erased


def _all_ids(customer_id: str, warehouse: Warehouse, versions: Iterable[Version]) -> list[str]:
    """The id, and those that a month's `merged_ids` links to it, directly or through others."""
    links = [
        warehouse.load(version).to_pandas()
        for version in versions
        if version.table_name == "merged_ids" and version.row_count
    ]
    ids, count = {customer_id}, 0
    while len(ids) > count:
        count = len(ids)
        for pairs in links:
            ids.update(pairs[pairs.isin(list(ids)).any(axis="columns")].to_numpy().ravel())
    return sorted(ids)


def _rows_of(ids: Iterable[str], warehouse: Warehouse, version: Version) -> pa.ChunkedArray | None:
    """A mask of the customer's rows. A user's model may have a numeric id, or Customer_ID."""
    for column in version.columns:
        if column.name.lower() == "customer_id" and column.kind in ("text", "integer", "double"):
            stored, wanted = warehouse.load(version, [column.name])[column.name], []
            for customer_id in ids:
                with suppress(pa.ArrowInvalid):  # then the id is no number, and is not among them
                    wanted.append(pa.scalar(customer_id).cast(stored.type))
            return compute.is_in(stored, pa.array(wanted, stored.type))
    return None
