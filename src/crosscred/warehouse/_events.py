"""The record of what people did to the warehouse: a list sent, a check accepted, and so on."""

import getpass
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, Literal

from crosscred.core import Month

EventKind = Literal["exported", "pinned", "unpinned", "accepted", "forgotten"]
"""The registry stores a kind as text and its details as JSON, so a new one needs no new format."""


def now() -> datetime:
    """The time in UTC, to the second."""
    return datetime.now(UTC).replace(microsecond=0)


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return ""


@dataclass(frozen=True)
class Event:
    """One entry of the record. Entries are only ever added, and outlive a pruned release.

    Attributes:
        month: The month that it is about, if any.
        release_id: The release that it is about, if any.
        details: What its kind has to say. It never names a customer.
        version_id: Its rows. They are stored as a version, so `forget` reaches them.
        actor: Who did it: by default the login under which crosscred ran.
    """

    kind: EventKind
    month: Month | None = None
    release_id: str | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    version_id: str | None = None
    actor: str = field(default_factory=_login)
    recorded_at: datetime = field(default_factory=now)


def dispatches(events: Iterable[Event]) -> list[Event]:
    """Of events in their order, the exports and pins that no later `unpin` has taken back."""
    standing: list[Event] = []
    for event in events:
        if event.kind in ("exported", "pinned"):
            standing.append(event)
        elif event.kind == "unpinned":
            standing = [other for other in standing if other.release_id != event.release_id]
    return standing
