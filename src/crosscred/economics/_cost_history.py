"""One product's recent cover and claims, measured against what its tariff charges today."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Floats, Ints, places, rank, sum_by
from crosscred.core import DAYS_A_YEAR, to_days
from crosscred.economics._risk_models import CAP_QUANTILE
from crosscred.economics._trend import Slope, fit_slope, premium_growth
from crosscred.regression import Regression

_CLAIMS_FOR_TREND = 100
_PRIOR_CLAIMS, _PRIOR_SECOND_MOMENT = 50, 4.0
"""A few claims understate the spread of costs, so it is blended with this many of E X² = 4m²."""


@dataclass(frozen=True, eq=False)
class CostHistory:
    """R rows of cover in P periods, and L losses.

    Attributes:
        rows: (R rows) the product's cells, with the customers' factors.
        tariff: (R,) today's annual premium for those factors, or 1 where there are no premiums.
        customer: (R,) numbers from 0.
        period: (R,) positions in `age`.
        age: (P,) the years by which each period precedes the book's latest.
        losses: (L rows) those with an amount and of no event, with claim_count, `ultimate`,
            peril and is_cost_only.
        loss_row: (L,) positions in `rows`.
        unvalued: What makes up for the claims without an amount, as a multiplier.
        large_loss_cap: The user's, if there is one.
    """

    rows: pd.DataFrame
    tariff: Floats
    customer: Ints
    period: Ints
    age: Floats
    losses: pd.DataFrame
    loss_row: Ints
    unvalued: float
    large_loss_cap: float | None

    @classmethod
    def of(
        cls,
        rows: pd.DataFrame,
        losses: pd.DataFrame,
        premium: Regression | None,
        latest: int,
        large_loss_cap: float | None,
    ) -> Self:
        """Join a product's ordinary losses to its cells. `latest` is the book's last day."""
        (customer, ids), (period, ends) = rank(rows["customer_id"]), rank(rows["period_end"])
        cells = pd.Index(customer * len(ends) + period)
        loss_period = ends.get_indexer(pd.Index(losses["period_end"]))
        keys = places(losses["customer_id"], ids) * len(ends) + loss_period
        row = np.where(loss_period >= 0, cells.get_indexer(pd.Index(keys)), -1)
        is_valued = (row >= 0) & losses["ultimate"].notna().to_numpy()
        counts = losses["claim_count"].to_numpy(float)
        return cls(
            rows,
            premium.predict(rows) if premium else np.ones(len(rows)),
            customer,
            period,
            np.round((latest - to_days(pd.Series(ends))) / DAYS_A_YEAR),
            losses[is_valued],
            row[is_valued],
            counts[row >= 0].sum() / max(counts[is_valued].sum(), 1),
            large_loss_cap,
        )

    def of_losses(self, is_kept: Bools) -> Self:
        """The same cover with some of the losses, (L,)."""
        return replace(self, losses=self.losses[is_kept], loss_row=self.loss_row[is_kept])

    @cached_property
    def volume(self) -> Floats:
        """(R,) the tariff, earned over the exposure whose claims are known."""
        return np.asarray(self.tariff * self.rows["reported_exposure"].to_numpy())

    @cached_property
    def premium_growth(self) -> float:
        """Of the premiums that were charged, for the same customers' factors."""
        charged, years = self.rows["premium"].to_numpy(), self.rows["exposure"].to_numpy()
        years = np.where(charged > 0, years, 0)
        earned, tariff = (
            sum_by(self.period, x * years) for x in (np.nan_to_num(charged), self.tariff)
        )
        return premium_growth(earned / np.where(tariff > 0, tariff, np.nan), self.age)

    def premium_slope(self, departure: Floats) -> float:
        """How far the charged premiums follow a relative departure from the tariff, from 0 to 1."""
        charged = self.rows["premium"].to_numpy()
        weight = np.where(charged > 0, self.volume, 0)
        if not weight.any():
            return 0.0
        ratio = np.nan_to_num(charged) / self.tariff
        level = sum_by(self.period, weight * ratio) / sum_by(self.period, weight).clip(1e-12)
        x = departure - np.average(departure, weights=weight)
        slope = weight * x @ (ratio / level[self.period].clip(1e-12)) / max(weight @ x**2, 1e-12)
        return float(np.clip(slope, 0, 1))

    @cached_property
    def cost_only_cost_share(self) -> float:
        """The share of the cost that comes from claims that only cost; NaN without any cost."""
        is_cost_only = self.losses["is_cost_only"].to_numpy(bool)
        own, rest = (max(self._amounts[part].sum(), 0) for part in (is_cost_only, ~is_cost_only))
        return float(own / (own + rest)) if own + rest else np.nan

    @cached_property
    def cost(self) -> Floats:
        """(R,) at ultimate value."""
        return self.unvalued * sum_by(self.loss_row, self._amounts, len(self.rows))

    @cached_property
    def capped_cost(self) -> Floats:
        """(R,) the same without recoveries and the excess of large losses.

        The cap follows the amounts' own growth, or it would flatten their trend.
        """
        counts = self.losses["claim_count"].to_numpy(float)
        average, age = self._amounts / counts, self.age[self.period[self.loss_row]]
        is_paid = average > 0
        if not is_paid.any():
            return np.zeros(len(self.rows))
        prices = np.ones(len(average))
        if is_paid.sum() >= _CLAIMS_FOR_TREND and np.ptp(age[is_paid]) > 0:
            prices = np.exp(np.polyfit(age[is_paid], np.log(average[is_paid]), 1)[0] * age)
        usual = np.quantile((average / prices)[is_paid], CAP_QUANTILE, method="higher")
        capped = average.clip(0, (self.large_loss_cap or usual) * prices)
        return sum_by(self.loss_row, capped * counts, len(self.rows))

    def dispersion(self, total: Floats, weight: Floats) -> float:
        """Variance over mean, from whole customers, whose years share one hidden risk."""
        residuals = sum_by(self.customer, total - weight * total.sum() / weight.sum())
        return float(max(residuals @ residuals, 1e-9 * total.sum() ** 2) / total.sum())

    @cached_property
    def cost_slope(self) -> Slope:
        """The growth of the cost of claims."""
        return self._slope(self.capped_cost, self.volume)

    @cached_property
    def frequency_slope(self) -> Slope:
        """The growth of their number."""
        claims, expected = (self.rows[name] for name in ("claim_count", "expected_claims"))
        return self._slope(claims.to_numpy(float), expected.to_numpy().clip(1e-12))

    def deflated(self, growth: float) -> Floats:
        """(R,) the volume, at the prices of its period where the latest has 1."""
        return np.asarray(self.volume * np.exp(-growth * self.age)[self.period])

    def level_variance(self, growth: float) -> float:
        """The relative variance of the whole cost, large losses included."""
        claims, total = self.losses["claim_count"].sum(), self.cost.sum()
        seen = self.dispersion(self.cost, self.deflated(growth)) / total if total > 0 else 0
        moment = (claims**2 * seen + _PRIOR_CLAIMS * _PRIOR_SECOND_MOMENT) / (
            claims + _PRIOR_CLAIMS
        )
        return float(moment / (claims + 0.5))

    @property
    def _amounts(self) -> Floats:
        return self.losses["ultimate"].to_numpy(float)

    def _slope(self, total: Floats, weight: Floats) -> Slope:
        if self.rows["claim_count"].sum() < _CLAIMS_FOR_TREND or not total.any():
            return Slope()
        by_period = sum_by(self.period, total), sum_by(self.period, weight)
        return fit_slope(*by_period, self.age, self.dispersion(total, weight))
