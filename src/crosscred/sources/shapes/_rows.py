"""An input table's accepted and rejected rows, with the reasons for each rejection."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Ints, distinct
from crosscred.schema import Table
from crosscred.sources.shapes._reading import Reading

LOCATION = ["source", "row_number"]
_PROBLEM_TYPES = dict.fromkeys([*LOCATION, "column_name", "value", "reason", "customer_id"], "str")
_PROBLEM_TYPES["row_number"] = "int64"
_NO_PROBLEMS = pd.DataFrame(columns=list(_PROBLEM_TYPES)).astype(_PROBLEM_TYPES)


@dataclass(frozen=True)
class Rows:
    """Rows known by the month's last day. Each is accepted, absorbed or rejected.

    Attributes:
        table: The input table.
        accepted: Its columns, with `source` and `row_number`.
        rejected: The same, as far as they could be read.
        problems: One row for each problem in a rejected row.
        readings: How each of the table's sources was understood.
        absorbed: By source, how many rows were used without becoming a row of their own, such as
            a cancellation or a claim's second payment of a day.
    """

    table: Table
    accepted: pd.DataFrame
    rejected: pd.DataFrame
    problems: pd.DataFrame
    readings: Sequence[Reading] = ()
    absorbed: Counter[str] = field(default_factory=Counter)

    @classmethod
    def none(cls, table: Table) -> Self:
        """A table that was not supplied."""
        types = {column.name: column.dtype for column in table.columns}
        types |= {"source": "str", "row_number": "int64"}
        frame = pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in types.items()})
        return cls.faultless(table, frame)

    @classmethod
    def faultless(cls, table: Table, frame: pd.DataFrame) -> Self:
        """Rows of which none is rejected so far."""
        return cls(table, frame, frame[:0].copy(), _NO_PROBLEMS)

    def reject(self, *rules: tuple[Bools | pd.Series, str | None, str]) -> Self:
        """Apply rules: each gives the accepted rows that break it, a column and the reason."""
        broken = [(np.asarray(rows, bool), column, reason) for rows, column, reason in rules]
        if not (broken := [rule for rule in broken if rule[0].any()]):
            return self
        is_bad = np.any([rows for rows, _, _ in broken], axis=0)
        found = [list_problems(self.accepted[rows], reason, name) for rows, name, reason in broken]
        return replace(
            self,
            accepted=self.accepted[~is_bad].reset_index(drop=True),
            rejected=pd.concat([self.rejected, self.accepted[is_bad]], ignore_index=True),
            problems=pd.concat([self.problems, *found], ignore_index=True),
        )

    def reshaped(self, frame: pd.DataFrame) -> Self:
        """The rows that the accepted ones have become. Each has the location of one of those."""
        absorbed = self.absorbed.copy()
        absorbed.update(count_by_source(self.accepted))
        absorbed.subtract(count_by_source(frame))
        return replace(self, accepted=frame.reset_index(drop=True), absorbed=absorbed)

    def read_with(self, applies: Callable[[Reading], object]) -> Bools:
        """(accepted,) Whether each row comes from a source of which this is true."""
        names = [reading.source for reading in self.readings if applies(reading)]
        if not names:
            return np.zeros(len(self.accepted), bool)
        return np.asarray(self.accepted["source"].isin(names))

    def laid_out_as(self, layout: str) -> Bools:
        """(accepted,) Whether each row's source names this layout."""
        return self.read_with(lambda reading: reading.entry.layout == layout)

    def number_entries(self, frame: pd.DataFrame) -> Ints:
        """For some of the table's rows, a number for each one's entry in the settings."""
        entries = [reading.entry for reading in self.readings]
        numbers = {reading.source: entries.index(reading.entry) for reading in self.readings}
        return np.asarray(frame["source"].map(numbers), np.int64)


def count_by_source(frame: pd.DataFrame) -> Counter[str]:
    """Return how many of the rows each source has."""
    return Counter({str(name): count for name, count in frame["source"].value_counts().items()})


def number_groups(frame: pd.DataFrame, key: Sequence[str]) -> Ints:
    """Return a number for each row that rises with its key. Blanks are equal, and come first.

    A column that the frame lacks is blank throughout.
    """
    columns = [frame[name] for name in key if name in frame]
    return distinct(columns, np.zeros(len(frame), np.int64))[1]


def list_problems(
    rows: pd.DataFrame, reason: str, column: str | None, written: pd.Series | None = None
) -> pd.DataFrame:
    """The same problem in each of these rows, with the cell as `written`, else as it was read."""
    if written is None and column:
        written = rows[column].astype("str")
    problems = rows[LOCATION].assign(
        column_name=column,
        value=None if written is None else written.array,
        reason=reason,
        customer_id=rows.get("customer_id"),
    )
    return problems.astype(_PROBLEM_TYPES)
