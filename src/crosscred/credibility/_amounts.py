"""Claim amounts as multiples of what the rating factors and the period lead one to expect."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from crosscred import regression
from crosscred.columnar import PAIR, Floats, Ints, places, sum_by
from crosscred.core import Factors, Rating, factor_column
from crosscred.credibility._model import RiskProfiles
from crosscred.regression import Regression

AMOUNT = "claim_amount"
MIN_CLAIMANTS = 30
_ROWS_FOR_FACTORS = 100
_CAP_QUANTILE = 0.99
_PERIOD = "(period)"


def fit_amounts(rows: pd.DataFrame, rating: Rating) -> dict[str, Regression]:
    """Return a gamma regression of a claim's amount for each product with enough claimants.

    It is fitted on capped amounts, and scaled to the uncapped total. The period is a factor, so
    that neither inflation nor young reserves pass for a trait of the customer.

    Args:
        rows: Observations, with claim_count, claim_amount and the rating factors.
        rating: Each product's factors.
    """
    models = {}
    for key, losses in _losses(rows).groupby("product", observed=True):
        product, paid = str(key), losses[losses[AMOUNT] > 0]
        if paid["customer_id"].nunique() < MIN_CLAIMANTS:
            continue
        counts, factors = paid["claim_count"].to_numpy(float), Factors()
        if len(paid) >= _ROWS_FOR_FACTORS:
            rated = rating.get(product, Factors()).among(paid.columns).with_zone(paid)
            factors = replace(
                rated, names=(*rated.names, _PERIOD), categorical=(*rated.categorical, _PERIOD)
            )
        total = _capped(paid[AMOUNT].to_numpy(float) / counts) * counts
        model = regression.fit(
            paid, total, counts, factors, family="gamma", product=product, target=AMOUNT
        )
        fitted = model.predict(losses) @ losses["claim_count"].to_numpy(float)
        models[product] = model.scaled(paid[AMOUNT].sum() / fitted)
    return models


def expected_amounts(rows: pd.DataFrame, models: Mapping[str, Regression]) -> Floats:
    """Return the a priori amount of a claim for each row, or NaN on a product without a model."""
    rows, expected = _with_period(rows), np.full(len(rows), np.nan)
    for product, model in models.items():
        is_product = (rows["product"] == product).to_numpy()
        expected[is_product] = model.predict(rows[model.reads][is_product])
    return expected


def rate_losses(rows: pd.DataFrame, models: Mapping[str, Regression]) -> pd.DataFrame:
    """Return the rows with amounts, as customer_id, product and the figures of `Amounts`."""
    losses = _losses(rows)
    claims, expected = losses["claim_count"].to_numpy(float), expected_amounts(losses, models)
    ratio = losses[AMOUNT].to_numpy(float).clip(0) / (claims * expected)
    rated = losses[PAIR].astype("str").assign(claims=claims, expected=expected, ratio=ratio)
    return pd.DataFrame(rated[np.isfinite(ratio)])


@dataclass(frozen=True, eq=False)
class Amounts:
    """The R stretches of cover that had claims with an amount, among K products and I customers.

    Attributes:
        shape: (K, I).
        product: Positions, (R,).
        customer: Positions, (R,).
        claims: How many they were, (R,).
        expected: The a priori amount of one, (R,).
        ratio: Their mean amount over that, and 0 for a recovery, (R,).
    """

    shape: tuple[int, int]
    product: Ints
    customer: Ints
    claims: Floats
    expected: Floats
    ratio: Floats

    @classmethod
    def of(cls, losses: pd.DataFrame, profiles: RiskProfiles) -> Self:
        """Keep those rows of `rate_losses` whose customer and product have a profile."""
        customer = places(losses["customer_id"], profiles.customers)
        product = places(losses["product"], pd.Index(profiles.products))
        is_kept = (customer >= 0) & (product >= 0)
        figures = losses[["claims", "expected", "ratio"]].to_numpy(float)[is_kept].T
        shape = len(profiles.products), len(profiles.customers)
        return cls(shape, product[is_kept], customer[is_kept], *figures)

    def paid(self) -> Self:
        """The rows whose amount is above 0."""
        is_paid = self.ratio > 0
        figures = (array[is_paid] for array in (self.claims, self.expected, self.ratio))
        return type(self)(self.shape, self.product[is_paid], self.customer[is_paid], *figures)

    def capped(self) -> Floats:
        """The ratios without the excess of each product's large losses, (R,)."""
        ratio = self.ratio.copy()
        for k in np.unique(self.product):
            ratio[self.product == k] = _capped(ratio[self.product == k])
        return ratio

    def total(self, values: Floats) -> Floats:
        """Add up a figure of each row by product and customer, (K, I)."""
        cell = self.product * self.shape[1] + self.customer
        return sum_by(cell, values, self.shape[0] * self.shape[1]).reshape(self.shape)


def _losses(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with amounts. Their claim_count leaves out any claims that have none."""
    counts = rows.get("claims_with_amount", rows["claim_count"])
    is_valued = (counts > 0) & rows[AMOUNT].notna()
    return _with_period(rows[is_valued].assign(claim_count=counts[is_valued]))


def _with_period(rows: pd.DataFrame) -> pd.DataFrame:
    year, years = pd.factorize(rows["period_end"].dt.year)
    return rows.assign(**{factor_column(_PERIOD): years.astype("str").take(year)})


def _capped(values: Floats) -> Floats:
    return np.asarray(values.clip(max=np.quantile(values, _CAP_QUANTILE, method="higher")))
