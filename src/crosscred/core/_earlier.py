"""Access to earlier releases, for the stages that compare with them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

from crosscred.core._month import Month

if TYPE_CHECKING:
    import pandas as pd


class EarlierReleases(Protocol):
    """The current releases of earlier months. Scores and selections never depend on them."""

    @property
    def months(self) -> Sequence[Month]:
        """The published months before this one, oldest first. There may be gaps, or none."""

    @property
    def sent(self) -> "EarlierReleases":
        """The same months as they went out, where that is on record.

        A month's tables are then those of the release that was sent first. Its `campaign` has just
        the offers that left, from whichever release, and their control group.
        """

    def read(
        self, month: Month, table: str, columns: Sequence[str] | None = None
    ) -> "pd.DataFrame":
        """A table of one of those months, by its asset's name. It is empty if they lack it."""
