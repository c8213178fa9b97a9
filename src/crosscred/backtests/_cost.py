"""Held-out claim costs beside their predictions, by the Tweedie deviance."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from crosscred.backtests._lorenz import Estimate
from crosscred.columnar import Bools, Floats, Ints, places, sum_by
from crosscred.core import Rating
from crosscred.credibility import Experience, Model, Severity, expected_amounts, ratio_of_sums

_REFERENCE_MODEL = "lognormal"


class Costs(NamedTuple):
    """What held-out claims cost, and what one was expected to. Arrays are (K, n), or (n,).

    Attributes:
        observed: In all. NaN where a claim has no amount.
        mean_amount: A priori, of one claim. NaN on a product with too few amounts.
        multiplier: Of that, for the customer: their cost profile over their risk profile.
    """

    observed: Floats
    mean_amount: Floats
    multiplier: Floats

    def of_product(self, k: int, customers: Ints) -> "Costs | None":
        """Some customers' figures on one product, if it has a priori amounts for them all."""
        costs = Costs(*(array[k, customers] for array in self))
        return costs if (costs.mean_amount > 0).all() else None

    def deviance_ratio(self, expected: Floats, scores: Floats) -> Estimate | None:
        """The Tweedie deviance (power 1.5) of the predicted costs over that of the a priori ones.

        The scores multiply the a priori `expected` claims. Customers with an unknown cost are left
        out, and a recovery counts as no cost. Without any cost there is no figure.
        """
        is_known = np.isfinite(self.observed)
        cost, a_priori = self.observed[is_known].clip(0), (expected * self.mean_amount)[is_known]
        if not cost.any():
            return None
        predicted = a_priori * scores[is_known]
        value, influence = ratio_of_sums(_deviance(cost, predicted), _deviance(cost, a_priori))
        return Estimate(value, float(np.linalg.norm(influence)))


def has_amounts(rows: pd.DataFrame) -> bool:
    """Whether there is any cost to test."""
    return "claim_amount" in rows and bool((rows["claim_amount"] > 0).any())


def hidden_costs(
    rows: pd.DataFrame,
    is_training: Bools,
    rating: Rating,
    models: Mapping[str, Model],
    training: Experience,
    held_out: Experience,
) -> Costs:
    """The held-out customers' costs, with each product's multiplier from their other products.

    One model's profiles give the multipliers, which then serve every model.
    """
    model = _reference(models)
    severity = Severity.fit(rows[is_training], model.predict(training), rating)
    rows, multiplier = rows[~is_training], np.ones(held_out.has_held.shape)
    losses = severity.losses(rows)
    for k, product in enumerate(held_out.products):
        seen = held_out.of_customers(held_out.has_held[k])
        profiles = model.predict(seen.hiding(np.array(seen.products) == product))
        costs = severity.predict(losses[losses["product"] != product], profiles)
        multiplier[k, held_out.has_held[k]] = costs.risk_profile[k] / profiles.risk_profile[k]
    return Costs(*_add_up(rows, held_out, severity), multiplier)


def next_costs(
    rows: pd.DataFrame,
    is_past: Bools,
    rating: Rating,
    models: Mapping[str, Model],
    past: Experience,
) -> Costs:
    """The last period's costs, with the multipliers from the periods before it."""
    profiles = _reference(models).predict(past)
    severity = Severity.fit(rows[is_past], profiles, rating)
    costs = severity.predict(severity.losses(rows[is_past]), profiles)
    last = rows[~is_past].assign(period_end=rows["period_end"][is_past].max())  # the latest prices
    return Costs(*_add_up(last, past, severity), costs.risk_profile / profiles.risk_profile)


def _reference(models: Mapping[str, Model]) -> Model:
    return models.get(_REFERENCE_MODEL) or next(iter(models.values()))


def _add_up(rows: pd.DataFrame, book: Experience, severity: Severity) -> tuple[Floats, Floats]:
    """The rows' cost and their a priori mean amount, for the book's products and customers."""
    customer = places(rows["customer_id"].astype("str"), book.customers)
    product = places(rows["product"].astype("str"), pd.Index(book.products))
    is_known, shape = (customer >= 0) & (product >= 0), book.has_held.shape
    rows, cell = rows[is_known], (product * shape[1] + customer)[is_known]

    def total(values: Floats) -> Floats:
        return sum_by(cell, values, shape[0] * shape[1]).reshape(shape)

    counts, years = (rows[name].to_numpy(float) for name in ("claim_count", "reported_exposure"))
    valued = rows.get("claims_with_amount", rows["claim_count"]).to_numpy(float)
    amounts = np.where(valued < counts, np.nan, rows["claim_amount"].to_numpy(float))
    mean = total(years * expected_amounts(rows, severity.models)) / total(years).clip(1e-12)
    return total(np.where(counts > 0, amounts, 0)), mean


def _deviance(cost: Floats, mean: Floats) -> Floats:
    return np.asarray(4 * (np.sqrt(cost) - np.sqrt(mean)) ** 2 / np.sqrt(mean))
