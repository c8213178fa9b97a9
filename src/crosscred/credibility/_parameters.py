"""The structural parameters that all models share, and their form as a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from crosscred.arrays import Floats


@dataclass(frozen=True, eq=False)
class Parameters:
    """The first two moments of the risk profiles Θ and of the claims around them.

    Attributes:
        products: Names, (K,).
        mean: θ₀ = E Θ, (K,).
        within: σ², the variance of a count given Θ, per expected claim, (K,).
        between: T = Cov Θ within one period, (K, K).
        persistence: ρ, where the covariance of product k with product l, d years before, is
            Tₖₗ ρₖₗᵈ, (K, K). None if profiles never change.
        standard_errors: By parameter name and in its shape, and for `correlation`. NaN or absent
            where there is none.
    """

    products: tuple[str, ...]
    mean: Floats
    within: Floats
    between: Floats
    persistence: Floats | None = None
    standard_errors: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def values(self) -> dict[str, Floats]:
        """The arrays by name."""
        values = {"mean": self.mean, "within": self.within, "between": self.between}
        return values if self.persistence is None else values | {"persistence": self.persistence}

    def standard_error(self, name: str) -> Floats:
        """The standard errors of one parameter, NaN where there is none."""
        return self.standard_errors.get(name, np.full_like(self.values[name], np.nan))

    def widened(self, products: tuple[str, ...]) -> Self:
        """These parameters among more products. On the others, every customer scores 1."""
        own = np.array([products.index(product) for product in self.products], dtype=int)

        def widen(array: Floats, neutral: float) -> Floats:
            wide = np.full((len(products),) * array.ndim, neutral)
            wide[np.ix_(*[own] * array.ndim)] = array
            return wide

        values = {
            name: widen(array, 0.0 if name == "between" else 1.0)
            for name, array in self.values.items()
        }
        errors = {name: widen(array, np.nan) for name, array in self.standard_errors.items()}
        return type(self)(products, **values, standard_errors=errors)

    def to_table(self, model: str) -> pd.DataFrame:
        """A row for each number. Matrices are written in full."""
        names = np.array(self.products, dtype=object)
        parts = [
            pd.DataFrame(
                {
                    "model": model,
                    "parameter": name,
                    "product": names.repeat(len(names)) if array.ndim == 2 else names,
                    "other_product": np.tile(names, len(names)) if array.ndim == 2 else None,
                    "value": array.ravel(),
                    "standard_error": self.standard_error(name).ravel(),
                }
            )
            for name, array in self.values.items()
        ]
        text = dict.fromkeys(["model", "parameter", "product", "other_product"], "str")
        return pd.concat(parts, ignore_index=True).astype(text)

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> Self:
        """The inverse of `to_table`, for rows in any order."""
        products = pd.Index(sorted(set(table["product"])))

        def read(name: str, column: str) -> Floats:
            rows = table[table["parameter"] == name]
            axes = ["product"] if name in ("mean", "within") else ["product", "other_product"]
            array = np.full((len(products),) * len(axes), np.nan)
            place = tuple(products.get_indexer(pd.Index(rows[axis])) for axis in axes)
            array[place] = rows[column].to_numpy(dtype=float, na_value=np.nan)
            return array

        names = sorted({"mean", "within", "between", *table["parameter"]})
        values = {name: read(name, "value") for name in names}
        errors = {name: read(name, "standard_error") for name in names}
        return cls(tuple(products), **values, standard_errors=errors)
