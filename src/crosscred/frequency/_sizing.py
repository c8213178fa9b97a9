"""Sizing a prospect from what they hold: who insures a large building will insure a large fleet.

A customer's size on a product is the logarithm of their a priori claims for a year of cover.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from crosscred import regression
from crosscred.columnar import Floats
from crosscred.core import Factors, factor_column
from crosscred.regression import Regression

SIZED = "prospect_size"
"""The target of a model of the multiplier that a prospect's sizes give."""

_DECIMALS = 1
"""Sizes are rounded, so that customers pool."""


def size_factor(product: str) -> str:
    """The factor that holds the size on a product. It is blank for a customer without it."""
    return f"(size on {product})"


def sizes(products: tuple[str, ...], expected: Floats, exposure: Floats) -> pd.DataFrame:
    """A row for each customer, from their a priori claims and their years of cover, both (K, I)."""
    is_held = (expected > 0) & (exposure > 0)
    rates = np.divide(expected, exposure, out=np.full(expected.shape, np.nan), where=is_held)
    names = [factor_column(size_factor(product)) for product in products]
    return pd.DataFrame(np.log(rates).round(_DECIMALS).T, columns=names)


def with_sizes(factors: Factors, products: tuple[str, ...], product: str) -> Factors:
    """A product's factors, and the sizes on all the other products."""
    others = [size_factor(other) for other in products if other != product]
    return replace(factors, names=(*factors.names, *others))


def fit_rate(
    holders: pd.DataFrame, expected: Floats, exposure: Floats, factors: Factors, product: str
) -> Regression:
    """A gamma regression of the rate expected / exposure, which keeps the holders' range of it."""
    model = regression.fit(
        holders, expected, exposure, factors, family="gamma", product=product, target=SIZED
    )
    coefficients, rates = model.coefficients.copy(), expected / exposure
    coefficients.loc[0, ["lowest", "highest"]] = rates.min(), rates.max()
    return replace(model, coefficients=coefficients)


def predict_rate(model: Regression, rows: pd.DataFrame) -> Floats:
    """The rate under a model of `fit_rate`, within the holders' range."""
    return np.asarray(model.predict(rows).clip(*model.coefficients.loc[0, ["lowest", "highest"]]))
