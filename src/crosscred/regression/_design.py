"""The design matrix: an intercept, each term's columns, and their interactions."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse

from crosscred.columnar import Bools, Floats, Ints, distinct
from crosscred.core import factor_column
from crosscred.regression._terms import Term


@dataclass(frozen=True)
class Design:
    """Turns rows with factor columns into a sparse matrix."""

    terms: dict[str, Term]
    interactions: tuple[tuple[str, str], ...]

    @classmethod
    def from_columns(cls, columns: pd.DataFrame) -> Self:
        """Restore a design from the table that `columns` returns."""
        main = columns[~columns["kind"].isin(["intercept", "interaction"])]
        pairs = columns.loc[columns["kind"] == "interaction", ["factor", "other_factor"]]
        return cls(
            {str(name): Term(str(name), part) for name, part in main.groupby("factor", sort=False)},
            tuple(pairs.drop_duplicates().itertuples(index=False, name=None)),
        )

    def columns(self) -> pd.DataFrame:
        """What each column of the matrix stands for, in order."""
        rows: list[dict[Hashable, Any]] = [
            {"factor": "(intercept)", "level": "(base)", "kind": "intercept", "is_base": False}
        ]
        rows += [
            row | {"factor": name} for name, term in self.terms.items() for row in term.records
        ]
        for first, second in self.interactions:
            pair: dict[Hashable, Any] = {"factor": first, "other_factor": second}
            pair |= {"kind": "interaction", "is_base": False}
            left, right = (
                [row["level"] for row in self.terms[name].records if not row["is_base"]]
                for name in (first, second)
            )
            rows += [{"level": f"{a} × {b}", **pair} for a in left for b in right]
        names = ["factor", "other_factor", "level", "kind", "is_base"]
        return pd.DataFrame(rows, columns=[*names, "weight", "position", "lowest", "highest"])

    def encode(self, rows: pd.DataFrame) -> tuple[sparse.csr_array, dict[str, Bools]]:
        """The matrix (rows, columns), and for each factor the rows with an unseen value."""
        blocks, unseen = {}, {}
        for name, term in self.terms.items():
            blocks[name], unseen[name] = term.encode(rows[factor_column(name)])
        parts = [sparse.csr_array(np.ones((len(rows), 1))), *blocks.values()]
        for pair in self.interactions:
            left, right = (blocks[name][:, ~self.terms[name].array("is_base")] for name in pair)
            every_left, every_right = np.indices((left.shape[1], right.shape[1])).reshape(2, -1)
            parts.append(left[:, every_left].multiply(right[:, every_right]).tocsr())
        return sparse.hstack(parts, format="csr"), unseen


def pool(rows: pd.DataFrame, names: tuple[str, ...]) -> tuple[pd.DataFrame, Ints]:
    """The distinct combinations of these factors, sorted, and each row's place among them."""
    columns = [factor_column(name) for name in names]
    example, place = distinct([rows[name] for name in columns], np.zeros(len(rows), np.int64))
    return rows[columns].iloc[example], place


def sandwich(
    left: sparse.csr_array, weight: Floats, right: sparse.csr_array | None = None
) -> Floats:
    """The dense matrix left'·diag(weight)·right. Without a right side, it is the left again."""
    weighted = (left if right is None else right).multiply(weight[:, None])
    return np.asarray((left.T @ weighted).toarray())
