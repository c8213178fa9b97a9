"""How one factor becomes columns of a design matrix: as levels, as a line or as a spline."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.interpolate import CubicSpline

from crosscred.columnar import Bools, Floats, sum_by
from crosscred.core import (
    BLANK,
    MAX_LEVELS,
    ConfigError,
    Factors,
    as_levels,
    as_numbers,
    is_numeric,
)

FEW_EVENTS = 5
"""Fewer claims (or sales) than this are too few to estimate an effect from."""
_KNOT_QUANTILES = [0, 0.1, 0.35, 0.65, 0.9, 1]
_REACH = 3
"""A spline's ends lie at most so many times the span of its inner knots beyond them."""


@dataclass(frozen=True)
class Term:
    """One factor's columns in the design matrix.

    Attributes:
        factor: The user's name for the column.
        columns: One row for each design column, with its `kind` (level, slope, knot or blank),
            `level`, `is_base` (its coefficient is 0), the `weight` of a level, and for numbers
            the `position` (a knot, or where the line is 0) and the range `lowest` to `highest`.
    """

    factor: str
    columns: pd.DataFrame

    @classmethod
    def learn(
        cls, factor: str, factors: Factors, values: pd.Series, weight: Floats, events: Floats
    ) -> Self:
        """Choose a factor's form from the rows that a model is fitted on."""
        numbers, is_smooth = as_numbers(values), factor in factors.smooth
        is_blank = np.isnan(numbers)
        distinct_texts = values[is_blank].nunique()
        if is_smooth and distinct_texts and is_blank.all():
            raise ConfigError(f"The factor {factor!r} holds text. Remove it from smooth.")
        is_curve = is_smooth or is_numeric(len(np.unique(numbers[~is_blank])), distinct_texts)
        # Rounded, so that how exposure is cut into rows cannot break a tie in another way.
        weight = (weight / weight.sum()).round(12)
        if factor in factors.categorical or is_blank.all() or not is_curve:
            return cls(factor, _levels(factor, values, weight, events))
        columns = _curve(numbers[~is_blank], weight[~is_blank], smooth=is_smooth)
        if is_blank.any():
            columns.loc[len(columns)] = {"kind": "blank", "level": BLANK, "is_base": False}
        return cls(factor, columns)

    @cached_property
    def records(self) -> list[dict[Hashable, Any]]:
        """The rows of `columns`. They are few, and reading a frame costs more than a small fit."""
        names = list(self.columns)
        return [dict(zip(names, row, strict=True)) for row in self.columns.to_numpy(object)]

    def array(self, name: str) -> NDArray[Any]:
        """One column of `columns`."""
        return np.array([row[name] for row in self.records])

    @property
    def has_levels(self) -> bool:
        """Whether values are read as levels, and not as numbers."""
        return bool(self.records[0]["kind"] == "level")

    def encode(self, values: pd.Series) -> tuple[sparse.csr_array, Bools]:
        """The design columns (rows, columns), and which rows lie outside what the fit saw.

        An unseen level takes the average effect, an unseen blank the effect at the centre, and
        a number beyond the range the effect at the nearer end.
        """
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        encode = self._encode_levels if self.has_levels else self._encode_numbers
        basis, is_unseen = encode(pd.Series(distinct))
        return sparse.csr_array(basis)[codes], is_unseen[codes]

    def _encode_levels(self, values: pd.Series) -> tuple[Floats, Bools]:
        index = pd.Index(self.columns["level"]).get_indexer(pd.Index(as_levels(values)))
        weight = self.array("weight")
        return np.vstack([np.eye(len(weight)), weight / weight.sum()])[index], index < 0

    def _encode_numbers(self, values: pd.Series) -> tuple[Floats, Bools]:
        curve = [row for row in self.records if row["kind"] != "blank"]
        positions = np.array([row["position"] for row in curve], dtype=float)
        numbers = as_numbers(values)
        is_blank = np.isnan(numbers)
        inside = np.nan_to_num(numbers.clip(curve[0]["lowest"], curve[0]["highest"]))
        if len(positions) == 1:
            basis = inside[:, None] - positions
        else:
            basis = CubicSpline(positions, np.eye(len(positions)), bc_type="natural")(inside)
            basis[np.abs(basis) < 1e-12] = 0  # or rounding errors could make up a whole column
        basis[is_blank] = 0
        is_outside = inside != numbers
        if len(curve) < len(self.columns):
            return np.column_stack([basis, is_blank]), is_outside & ~is_blank
        return basis, is_outside


def _levels(factor: str, values: pd.Series, weight: Floats, events: Floats) -> pd.DataFrame:
    """A row for each level. The base has the most weight among those with enough events."""
    place, levels = pd.factorize(as_levels(values), sort=True)
    if len(levels) > MAX_LEVELS:
        raise ConfigError(
            f"The factor {factor!r} has {len(levels):,} levels; the limit is {MAX_LEVELS:,}. "
            "Group its values, or remove it from factors if it is an id."
        )
    weight = sum_by(place, weight)
    base = np.lexsort((weight.round(9), sum_by(place, events) >= FEW_EVENTS))[-1]
    is_base = np.arange(len(levels)) == base
    return pd.DataFrame({"level": levels, "weight": weight, "kind": "level", "is_base": is_base})


def _curve(numbers: Floats, weight: Floats, *, smooth: bool) -> pd.DataFrame:
    """A line, or a natural cubic spline whose coefficients are its heights at the knots.

    Knots are weighted quantiles. The line passes through 0 at the weighted mean. A spline ends
    short of an outlier, because on the long way there a cubic would swing without bound.
    """
    limits = {"lowest": numbers.min(), "highest": numbers.max()}
    inner = np.quantile(numbers, _KNOT_QUANTILES, weights=weight, method="inverted_cdf")
    if smooth and (reach := _REACH * (inner[-2] - inner[1])):
        inner = inner.clip(inner[1] - reach, inner[-2] + reach)
        limits = {"lowest": inner[0], "highest": inner[-1]}
    knots = np.unique(inner)
    if not smooth or len(knots) < 3:
        centre = np.clip(np.average(numbers, weights=weight), *limits.values())
        line = {"kind": "slope", "level": "per unit", "is_base": False, "position": centre}
        return pd.DataFrame([line | limits])
    return pd.DataFrame(
        {
            "kind": "knot",
            "level": [f"{knot:.10g}" for knot in knots],
            "is_base": np.arange(len(knots)) == len(knots) // 2,
            "position": knots,
        }
        | limits
    )
