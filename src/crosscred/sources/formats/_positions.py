"""What each of a file's columns is used for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from crosscred.core import DataError
from crosscred.sources.formats._request import Request


@dataclass(frozen=True)
class Positions:
    """Places in a header, counted from 0.

    Attributes:
        columns: The parts of each column and factor, by its name in the frame.
        added: Each added column that is read if its values fit.
        conditions: Each column that `exclude` and the like look at, by its key there.
        spare: The columns that have a header, are not ignored, and do not mark cancellations.
        unread: Why each other added column that the file has is not read.
    """

    columns: dict[str, tuple[int, ...]]
    added: dict[str, int]
    conditions: dict[str, int]
    spare: list[int]
    unread: dict[str, str]

    @classmethod
    def of(cls, request: Request, place: str, header: Sequence[str]) -> Self:
        """Find what an entry wants. An added column gives way to any other use of its header."""
        columns, conditions = (
            request.locate(place, header),
            request.locate_conditions(place, header),
        )
        taken = {at for parts in columns.values() for at in parts}
        added, unread = {}, {}
        for name in request.added:
            found = request.find(name, header)
            found = [at for at in found if at not in taken and not request.ignores(header[at])]
            if len(found) > 1:
                unread[name] = "Several headers have its name."
            elif found:
                added[name] = found[0]
        kinds = {at for key, at in conditions.items() if key not in request.source.exclude}
        spare = [
            at
            for at, cell in enumerate(header)
            if cell and at not in kinds and not request.ignores(cell)
        ]
        return cls(columns, added, conditions, spare, unread)

    @property
    def used(self) -> set[int]:
        """Every column that is read."""
        return self._parsed | set(self.conditions.values())

    @property
    def others(self) -> list[int]:
        """The columns that may hide something. One that `exclude` names may have further codes."""
        parsed = self._parsed
        return [at for at in self.spare if at not in parsed]

    @property
    def _parsed(self) -> set[int]:
        return {*self.added.values(), *(at for parts in self.columns.values() for at in parts)}

    def without_faults(self, faults: Mapping[int, DataError | None]) -> Self:
        """Return the positions less the added columns at fault. Any other fault is raised."""
        needed = replace(self, added={}).used
        for at, fault in faults.items():
            if fault and at in needed:
                raise fault
        reason = "Its cells are too long, not plain text, or in another encoding."
        unread = {name: reason for name, at in self.added.items() if faults[at]}
        added = {name: at for name, at in self.added.items() if name not in unread}
        return replace(self, added=added, unread=self.unread | unread)
