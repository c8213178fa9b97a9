"""A fitted regression: its predictions, and its form as a table."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, cast

import numpy as np
import pandas as pd
from scipy.special import expit

from crosscred.columnar import Bools, Floats, stack, sum_by
from crosscred.core import factor_column
from crosscred.regression._design import Design, pool
from crosscred.regression._families import Family

ZEROS = "_zeros"
"""The suffix on the target of a model's zero part."""


@dataclass(frozen=True, eq=False)
class Regression:
    """E y = exp(xβ), or the logistic function of xβ for the binomial family.

    Attributes:
        product: The product that it was fitted on.
        target: What it predicts, such as `frequency`.
        family: The distribution.
        coefficients: The design's columns, from the intercept on, each with its `coefficient`,
            its `standard_error` and its `treatment`: estimated, shrunk, base or dropped.
        dispersion: For amounts, Var y / (E y)² at weight 1. For the negative binomial, the φ of
            Var N = μ + φμ². Otherwise 1.
        zeros: The chance π of a certain zero, or of a nil claim: E y = (1 − π) exp(xβ).
        covariance: Of the coefficients' errors, where the fit keeps it.
    """

    product: str
    target: str
    family: Family
    coefficients: pd.DataFrame
    dispersion: float = 1.0
    zeros: "Regression | None" = None
    covariance: Floats | None = None

    @property
    def reads(self) -> list[str]:
        """The columns that `predict` needs."""
        return [factor_column(name) for name in self.factors]

    @property
    def factors(self) -> tuple[str, ...]:
        """The user's names for the model's factors."""
        return tuple(self._design.terms)

    @cached_property
    def _design(self) -> Design:
        return Design.from_columns(self.coefficients)

    def unseen(self, rows: pd.DataFrame) -> dict[str, Bools]:
        """For each factor, the rows with a level, a blank or a number that the fit never saw."""
        return self._design.encode(rows)[1]

    def predict(self, rows: pd.DataFrame) -> Floats:
        """The mean for each row, at weight 1."""
        cells, place = pool(rows, self.factors)
        matrix, _ = self._design.encode(cells)
        linear = matrix @ self.coefficients["coefficient"].to_numpy(float)
        mean = mean_of(linear, self.family)
        if self.zeros is not None:
            mean *= 1 - self.zeros.predict(cells)
        return mean[place]

    def scaled(self, factor: float) -> Self:
        """The same model of a log link, with every mean multiplied by the factor."""
        coefficients = self.coefficients.copy()
        coefficients.loc[coefficients["kind"] == "intercept", "coefficient"] += np.log(factor)
        return replace(self, coefficients=coefficients)

    def variances(self, rows: pd.DataFrame) -> Floats:
        """The variance of each row's xβ, from the errors of β if they are kept."""
        if self.covariance is None:
            return np.zeros(len(rows))
        matrix, _ = self._design.encode(rows)
        return np.asarray(matrix.multiply(matrix @ self.covariance).sum(axis=1))

    def variance_of_sum(self, rows: pd.DataFrame, weights: Floats) -> float:
        """The variance of Σ weight·xβ over the rows, from the errors of β if they are kept."""
        if self.covariance is None:
            return 0.0
        cells, place = pool(rows, self.factors)
        gradient = sum_by(place, weights) @ self._design.encode(cells)[0]
        return max(float(gradient @ self.covariance @ gradient), 0.0)


def mean_of(linear: Floats, family: Family) -> Floats:
    """The inverse link."""
    return expit(linear) if family == "binomial" else np.exp(linear)


def to_table(regressions: Iterable[Regression]) -> pd.DataFrame:
    """One row for each coefficient of each model; `from_table` restores them exactly."""
    parts = [
        model.coefficients.assign(
            product=model.product,
            target=model.target,
            family=model.family,
            dispersion=model.dispersion,
            coefficient_number=np.arange(len(model.coefficients)),
        )
        for regression in regressions
        for model in (regression, regression.zeros)
        if model is not None
    ]
    return stack(parts)


def covariances_to_table(regressions: Iterable[Regression]) -> pd.DataFrame:
    """One row for each entry of each model's upper triangle that is not zero."""
    parts = []
    for model in regressions:
        if model.covariance is not None:
            row, column = np.nonzero(np.triu(model.covariance))
            entries = pd.DataFrame({"coefficient_number": row, "other_number": column})
            names = {"product": model.product, "target": model.target}
            parts.append(entries.assign(covariance=model.covariance[row, column], **names))
    return stack(parts)


def from_table(
    table: pd.DataFrame, target: str, covariances: pd.DataFrame | None = None
) -> dict[str, Regression]:
    """The stored models of one target, by product."""
    if table.empty or (rows := table[table["target"] == target]).empty:
        return {}
    zeros = from_table(table, target + ZEROS)
    return {
        str(product): Regression(
            str(product),
            target,
            cast("Family", part["family"].iloc[0]),
            part.reset_index(drop=True),
            float(part["dispersion"].iloc[0]),
            zeros.get(str(product)),
            None if covariances is None else _covariance(covariances, part),
        )
        for product, part in rows.sort_values("coefficient_number").groupby("product")
    }


def _covariance(covariances: pd.DataFrame, model: pd.DataFrame) -> Floats:
    entries = covariances.merge(model[["product", "target"]].head(1))
    row, column = (entries[name].to_numpy(int) for name in ("coefficient_number", "other_number"))
    covariance = np.zeros((len(model), len(model)))
    covariance[row, column] = covariance[column, row] = entries["covariance"]
    return covariance
