"""The releases before a month, as they stood when a step began."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd
import sqlalchemy as sa

from crosscred.core import Findings, Month
from crosscred.warehouse import _registry
from crosscred.warehouse._damage import DamagedError
from crosscred.warehouse._events import Event, dispatches
from crosscred.warehouse._records import Release
from crosscred.warehouse._sending import sent_offers
from crosscred.warehouse._warehouse import Warehouse


@dataclass(frozen=True)
class Earlier:
    """Reads the releases of earlier months from the warehouse, as `EarlierReleases`.

    A table whose file is lost is read as empty, with a warning in `findings`. An old month may no
    longer be able to be rebuilt, and must not stop the months after it.
    """

    warehouse: Warehouse
    release_ids: Mapping[Month, str]
    _opened: dict[Month, Release] = field(default_factory=dict)
    _dispatches: Sequence[Event] = ()
    _is_as_sent: bool = False
    _damaged: Sequence[str] = ()
    findings: Findings = field(default_factory=Findings)

    @classmethod
    def than(cls, month: Month, warehouse: Warehouse) -> Self:
        """The current releases of the months before this one."""
        current = warehouse.current()
        ids = {earlier: current[earlier] for earlier in current if earlier < month}
        sent = [event for event in dispatches(warehouse.events()) if event.month in ids]
        is_read = sa.or_(
            _registry.is_in([*ids.values(), *(str(event.release_id) for event in sent)]),
            _registry.versions.c.version_id.in_([event.version_id for event in sent]),
        )
        with warehouse.storage.reading() as db:
            damaged = warehouse.storage.damaged(db, _registry.find_contents(db, is_read))
        return cls(warehouse, ids, _dispatches=sent, _damaged=list(damaged))

    @property
    def state(self) -> list[str]:
        """All that decides what is read, for a step's recipe."""
        sent = dict.fromkeys(str(event.version_id) for event in self._dispatches)
        return [*self.release_ids.values(), *sent, *self._damaged]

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
        try:
            if self._is_as_sent and sent and table == "campaign":
                offers = sent_offers(self.warehouse, sent, table).drop(columns="exported_at")
                return offers[list(columns)] if columns else offers
            return self.warehouse.read(release, table, columns)
        except DamagedError as error:
            message = f"Nothing is compared with {table} of {month}. {error}"
            if all(finding.message != message for finding in self.findings):
                self.findings.add("damaged_release", message)
            return pd.DataFrame(columns=list(columns or ()))

    def _release(self, month: Month) -> Release:
        if month not in self._opened:
            self._opened[month] = self.warehouse.release_named(self.release_ids[month]).builtin
        return self._opened[month]
