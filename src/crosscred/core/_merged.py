"""Earlier releases as they read once customers' ids have been merged."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from crosscred.core._earlier import EarlierReleases
from crosscred.core._month import Month

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class UnderPresentIds:
    """Earlier releases, with today's id for each customer who has been merged since.

    Attributes:
        earlier: The releases as they were published.
        merged_ids: The table of that name.
    """

    earlier: EarlierReleases
    merged_ids: "pd.DataFrame"

    @property
    def months(self) -> Sequence[Month]:
        """The published months before this one."""
        return self.earlier.months

    @property
    def sent(self) -> Self:
        """The same months as they went out."""
        return replace(self, earlier=self.earlier.sent)

    def read(
        self, month: Month, table: str, columns: Sequence[str] | None = None
    ) -> "pd.DataFrame":
        """A table by customer and product. Of one customer's two rows, only one takes the id."""
        rows = self.earlier.read(month, table, columns)
        if self.merged_ids.empty or rows.empty or "customer_id" not in rows:
            return rows
        ids = rows["customer_id"]
        present = ids.map(self.merged_ids.set_index("former_id")["customer_id"]).fillna(ids)
        pairs = rows[["product"]].assign(customer_id=present)
        is_second = pairs.iloc[(present != ids).to_numpy().argsort(stable=True)].duplicated()
        return rows.assign(customer_id=present.mask(is_second, ids))
