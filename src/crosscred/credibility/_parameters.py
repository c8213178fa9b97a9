"""The structural parameters that all models share, and their form as a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from crosscred.columnar import Floats

_AXES = {
    "mean": ["product"],
    "within": ["product"],
    "between": ["product", "other_product"],
    "persistence": ["product", "other_product"],
}
_EXTRAS = {
    "prospect_power": 1.0,
    "weight": 1.0,
    "decay": 1.0,
    "size_power": 0.0,
    "typical_size": 1.0,
    "flat_for_prospects": 0.0,
    "flat_for_holders": 0.0,
}
"""The numbers that a model may have for each product, and the values at which they do nothing."""

PARAMETER_NAMES = (*_AXES, *_EXTRAS)


@dataclass(frozen=True, eq=False)
class Parameters:
    """The first two moments of the risk profiles Θ and of the claims around them.

    Attributes:
        products: Names, (K,).
        mean: θ₀ = E Θ, (K,).
        within: σ², the variance of a count given Θ, per expected claim, (K,).
        between: T = Cov Θ within one period, (K, K).
        persistence: ρ, where the covariance of product k with product l, d years before, is
            Tₖₗρₖₗᵈ, (K, K). All ones if profiles never change.
        standard_errors: By parameter name and in its shape, and for `correlation`. NaN or absent
            where there is none.
        extras: Further numbers for each product, by name, (K,).
    """

    products: tuple[str, ...]
    mean: Floats
    within: Floats
    between: Floats
    persistence: Floats
    standard_errors: Mapping[str, Floats] = field(default_factory=dict)
    extras: Mapping[str, Floats] = field(default_factory=dict)

    def extra(self, name: str) -> Floats:
        """A further number for each product, or its neutral value, (K,)."""
        return self.extras.get(name, np.full(len(self.products), _EXTRAS[name]))

    def with_extras(self, **extras: Floats) -> Self:
        """The same parameters, with these further numbers too."""
        return replace(self, extras={**self.extras, **extras})

    @classmethod
    def neutral(cls, products: tuple[str, ...]) -> Self:
        """Parameters under which every customer scores 1."""
        size = len(products)
        square = (size, size)
        return cls(products, np.ones(size), np.ones(size), np.zeros(square), np.ones(square))

    def widened(self, products: tuple[str, ...]) -> Self:
        """Extend the parameters to more products. The new ones get neutral values."""
        positions = np.array([products.index(product) for product in self.products], dtype=int)

        def placed(array: Floats, wide: Floats) -> Floats:
            wide[np.ix_(*[positions] * array.ndim)] = array
            return wide

        neutral = self.neutral(products)
        values = {name: placed(getattr(self, name), getattr(neutral, name)) for name in _AXES}
        errors = {
            name: placed(array, np.full((len(products),) * array.ndim, np.nan))
            for name, array in self.standard_errors.items()
        }
        extras = {name: placed(array, neutral.extra(name)) for name, array in self.extras.items()}
        return type(self)(products, **values, standard_errors=errors, extras=extras)

    def to_table(self) -> pd.DataFrame:
        """A row for each number. Matrices are written in full."""
        parts = []
        arrays = {name: getattr(self, name) for name in _AXES}
        for name, values in {**arrays, **self.extras}.items():
            axes = _AXES.get(name, ["product"])
            index = pd.MultiIndex.from_product([self.products] * len(axes), names=axes)
            errors = self.standard_errors.get(name, np.full(len(index), np.nan))
            numbers = {"value": values.ravel(), "standard_error": errors.ravel()}
            parts.append(pd.DataFrame(numbers, index).reset_index().assign(parameter=name))
        text = ["parameter", "product", "other_product"]
        table = pd.concat(parts, ignore_index=True)[[*text, "value", "standard_error"]]
        return table.astype(dict.fromkeys(text, "str"))

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> Self:
        """Restore the values that `to_table` wrote, from rows in any order."""
        products = pd.Index(sorted(set(table["product"])))
        parameters = cls.neutral(tuple(products))
        extras = {
            name: parameters.extra(name) for name in _EXTRAS if name in set(table["parameter"])
        }
        arrays = {name: getattr(parameters, name) for name in _AXES}
        for name, values in (arrays | extras).items():
            rows, axes = table[table["parameter"] == name], _AXES.get(name, ["product"])
            place = tuple(products.get_indexer(pd.Index(rows[axis])) for axis in axes)
            values[place] = rows["value"].to_numpy(dtype=float)
        return parameters.with_extras(**extras)
