"""A run's tables between its steps and the warehouse."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pyarrow as pa

from crosscred.warehouse import Content, Version, Warehouse

_KEPT_BYTES = 1_250_000_000


@dataclass
class Buffer:
    """Keeps the tables that were used last in memory, and saves those of quick steps together.

    Decoding a large table takes longer than many a step that reads it, and so does a change to
    the registry.

    Attributes:
        stored: The month's versions by id, with those that wait to be saved.
        patience: For so many seconds after a save, further versions may wait for the next one.
    """

    warehouse: Warehouse
    stored: dict[str, Version]
    patience: float = 0.0
    _waiting: dict[str, Version] = field(default_factory=dict)
    _contents: dict[str, Content] = field(default_factory=dict)
    _recent: dict[str, pa.Table] = field(default_factory=dict)
    _saved_at: float = -math.inf

    def add(self, versions: Sequence[Version], contents: Mapping[str, Content]) -> None:
        """Make these the latest versions of their tables. Where one is stored, that stays."""
        for version in versions:
            self._waiting[version.table_name] = self.stored.setdefault(version.version_id, version)
        self._contents.update(contents)
        for content in contents.values():
            self._keep(content.content_hash, content.table)
        if time.monotonic() - self._saved_at >= self.patience:
            self.save()

    def save(self) -> None:
        """Save all that waits."""
        if self._waiting:
            saved = self.warehouse.save(list(self._waiting.values()), self._contents)
            self.stored.update((version.version_id, version) for version in saved)
            self._waiting, self._contents, self._saved_at = {}, {}, time.monotonic()

    def load(self, version: Version) -> pa.Table:
        """A version's rows."""
        table = self._recent.get(version.content_hash)
        if table is None:
            self.save()
            table = self.warehouse.load(self.stored[version.version_id])
        self._keep(version.content_hash, table)
        return table

    def _keep(self, content_hash: str, table: pa.Table) -> None:
        self._recent.pop(content_hash, None)
        self._recent[content_hash] = table
        while sum(own.get_total_buffer_size() for own in self._recent.values()) > _KEPT_BYTES:
            del self._recent[next(iter(self._recent))]
