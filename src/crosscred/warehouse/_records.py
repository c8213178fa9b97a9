"""The registry's records: a version of a table, and a release of a month."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Self

import pyarrow as pa

from crosscred.core import Finding, Month
from crosscred.schema import ARROW_TYPES, RELEASED_MARTS, Column
from crosscred.warehouse._events import Event, dispatches

MARTS = "marts."
"""Tables whose names begin with this are the ones that a release shows to SQL."""

SENT_OFFERS = "sent_offers"
"""The table of the offers that went out. Its versions belong to events, and to no release."""


@dataclass(frozen=True, kw_only=True)
class Version:
    """One materialisation of one table. Only `forget` ever changes it.

    Attributes:
        version_id: A digest of everything that went into it.
        table_name: The asset's name, such as `risk_profiles` or `marts.campaign`.
        content_hash: A digest of its rows. Versions with equal rows share their storage.
        key: The columns that tell rows apart, if any do.
        upstream: The version of each table that it was made from.
        configuration: The settings that it was made with, without secrets.
        findings: What its stage and its tests found.
        summary: Aggregates to show beside it in Dagster.
        forgotten_rows: How many rows `forget` has erased from it. `row_count` is without them.
    """

    version_id: str
    table_name: str
    month: Month
    content_hash: str
    row_count: int
    description: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    upstream: Mapping[str, str] = field(default_factory=dict)
    configuration: Mapping[str, Any] = field(default_factory=dict)
    code_version: str
    findings: tuple[Finding, ...] = ()
    summary: Mapping[str, float | str] = field(default_factory=dict)
    forgotten_rows: int = 0

    @property
    def errors(self) -> list[Finding]:
        """The findings that keep it out of a release."""
        return [finding for finding in self.findings if finding.level == "error"]

    @property
    def arrow_schema(self) -> pa.Schema:
        """The names and types of its columns."""
        return pa.schema([(column.name, ARROW_TYPES[column.kind]) for column in self.columns])


@dataclass(frozen=True)
class Release:
    """One month's consistent set of versions, by table name. Its id reads like `2026-11.2`."""

    release_id: str
    month: Month
    published_at: datetime
    is_current: bool
    versions: Mapping[str, Version]
    events: tuple[Event, ...] = ()

    @property
    def dispatches(self) -> list[Event]:
        """The times that its list was exported or pinned. With none, it has not gone out."""
        return dispatches(self.events)

    @property
    def accepted(self) -> list[str]:
        """The names of the checks that it failed, and was let through."""
        return sorted({event.details["check"] for event in self.events if event.kind == "accepted"})

    @property
    def version_ids(self) -> set[str]:
        """The ids of its versions. Two releases with the same ids are the same."""
        return {version.version_id for version in self.versions.values()}

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Its alerts and assumptions."""
        return tuple(finding for version in self.versions.values() for finding in version.findings)

    @property
    def builtin(self) -> Self:
        """The release without users' marts, and with each of crosscred's under its usual name.

        crosscred reads this, so that a user's model cannot pass for a mart of the same name.
        """
        names = {name: builtin_name(version) for name, version in self.versions.items()}
        versions = {usual: self.versions[name] for name, usual in names.items() if usual}
        return replace(self, versions=versions)

    @property
    def code_version(self) -> str:
        """The version of crosscred that made all of it."""
        return next(iter(self.versions.values())).code_version

    @property
    def marts(self) -> dict[str, Version]:
        """The versions that SQL can see, by their names without the schema."""
        return {
            name.removeprefix(MARTS): version
            for name, version in sorted(self.versions.items())
            if name.startswith(MARTS)
        }


def builtin_name(version: Version) -> str | None:
    """The name under which crosscred's code reads a version. None for a user's mart."""
    name = version.table_name
    if "builtin_name" in version.configuration:
        return str(version.configuration["builtin_name"])
    is_users_mart = name.startswith(MARTS) and name.removeprefix(MARTS) not in RELEASED_MARTS
    return None if is_users_mart else name
