"""The releases before a month, as they stood when a step began."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from crosscred.core import Month
from crosscred.warehouse._events import Event, dispatches
from crosscred.warehouse._records import Release
from crosscred.warehouse._sending import sent_offers
from crosscred.warehouse._warehouse import Warehouse


@dataclass(frozen=True)
class Earlier:
    """Reads the releases of earlier months from the warehouse, as `EarlierReleases`."""

    warehouse: Warehouse
    release_ids: Mapping[Month, str]
    _opened: dict[Month, Release] = field(default_factory=dict)
    _dispatches: Sequence[Event] = ()
    _is_as_sent: bool = False

    @classmethod
    def than(cls, month: Month, warehouse: Warehouse) -> Self:
        """The current releases of the months before this one."""
        current = warehouse.current()
        ids = {earlier: current[earlier] for earlier in current if earlier < month}
        sent = [event for event in dispatches(warehouse.events()) if event.month in ids]
        return cls(warehouse, ids, _dispatches=sent)

    @property
    def state(self) -> list[str]:
        """All that decides what is read, for a step's recipe."""
        sent = dict.fromkeys(str(event.version_id) for event in self._dispatches)
        return [*self.release_ids.values(), *sent]

    @property
    def months(self) -> Sequence[Month]:
        return list(self.release_ids)

    @property
    def sent(self) -> Self:
        first = {e.month: str(e.release_id) for e in reversed(self._dispatches) if e.month}
        return replace(
            self, release_ids={**self.release_ids, **first}, _opened={}, _is_as_sent=True
        )

    def read(self, month: Month, table: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
        release = self._release(month)
        version = release.versions.get(table)
        if version is None or not set(columns or ()) <= set(version.arrow_schema.names):
            return pd.DataFrame(columns=list(columns or ()))
        sent = [event for event in self._dispatches if event.month == month]
        if self._is_as_sent and sent and table == "campaign":
            offers = sent_offers(self.warehouse, sent, table).drop(columns="exported_at")
            return offers[list(columns)] if columns else offers
        return self.warehouse.read(release, table, columns)

    def forgotten(self, month: Month, table: str) -> int:
        version = self._release(month).versions.get(table)
        return version.forgotten_rows if version else 0

    def _release(self, month: Month) -> Release:
        if month not in self._opened:
            self._opened[month] = self.warehouse.release_named(self.release_ids[month]).builtin
        return self._opened[month]
