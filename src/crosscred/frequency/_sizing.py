"""Sizing a prospect from what they hold: who insures a large building will insure a large fleet.

A customer's size is the logarithm of their a priori claims a year on all their other products. A
term for each product would fit the holders better. But it leans on products that go with this one,
which prospects lack, and then takes a small prospect for an average holder.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from crosscred import regression
from crosscred.columnar import Floats
from crosscred.core import Factors
from crosscred.regression import Regression

SIZED = "prospect_size"
"""The target of a model of the multiplier that a prospect's size gives."""

SIZE = "(size)"
"""The factor that holds it."""

_DECIMALS = 1
"""Sizes are rounded, so that customers pool."""


def sizes(expected: Floats, exposure: Floats) -> Floats:
    """Each customer's size apart from each product, from their a priori claims and years of cover.

    All are (K, I). A customer with no other product has none.
    """
    rates = np.divide(expected, exposure, out=np.zeros(expected.shape), where=exposure > 0)
    others = (1 - np.eye(len(rates))) @ rates
    return np.asarray(np.log(np.where(others > 0, others, np.nan)).round(_DECIMALS))


def with_size(factors: Factors) -> Factors:
    """These factors and the size."""
    return replace(factors, names=(*factors.names, SIZE))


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
