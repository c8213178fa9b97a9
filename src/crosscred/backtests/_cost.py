"""Held-out claim costs beside their predictions, by the Tweedie deviance."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from crosscred.backtests._lorenz import Estimate
from crosscred.columnar import Floats, places, sum_by
from crosscred.credibility import Experience, Severity, expected_amounts, ratio_of_sums


@dataclass(frozen=True, eq=False)
class Costs:
    """What the claims of I customers on K products cost.

    Attributes:
        observed: In all. NaN where a claim has no amount, (K, I).
        mean_amount: A priori, of one claim. NaN on a product with too few amounts, (K, I).
    """

    observed: Floats
    mean_amount: Floats

    @classmethod
    def of(cls, rows: pd.DataFrame, book: Experience, severity: Severity) -> Self:
        """Add up the rows under test, for the book's customers and products."""
        customer = places(rows["customer_id"].astype("str"), book.customers)
        product = places(rows["product"].astype("str"), pd.Index(book.products))
        is_known, shape = (customer >= 0) & (product >= 0), book.has_held.shape
        rows, cell = rows[is_known], (product * shape[1] + customer)[is_known]

        def total(values: Floats) -> Floats:
            return sum_by(cell, values, shape[0] * shape[1]).reshape(shape)

        counts, years = (rows[name].to_numpy(float) for name in ("claim_count", "exposure"))
        valued = rows.get("claims_with_amount", rows["claim_count"]).to_numpy(float)
        amounts = np.where(valued < counts, np.nan, rows["claim_amount"].to_numpy(float))
        mean = total(years * expected_amounts(rows, severity.models)) / total(years).clip(1e-12)
        return cls(total(np.where(counts > 0, amounts, 0)), mean)


def cost_deviance_ratio(observed: Floats, a_priori: Floats, predicted: Floats) -> Estimate | None:
    """The Tweedie deviance (power 1.5) of the predicted costs over that of the a priori ones.

    Each array has n customers. Those with an unknown cost are left out, and a recovery counts as
    no cost. Without any cost there is no figure.
    """
    is_known = np.isfinite(observed) & (a_priori > 0)
    cost = observed[is_known].clip(0)
    if not cost.any():
        return None
    value, influence = ratio_of_sums(
        _deviance(cost, predicted[is_known]), _deviance(cost, a_priori[is_known])
    )
    return Estimate(value, float(np.linalg.norm(influence)))


def _deviance(cost: Floats, mean: Floats) -> Floats:
    return np.asarray(4 * (np.sqrt(cost) - np.sqrt(mean)) ** 2 / np.sqrt(mean))
