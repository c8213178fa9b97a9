"""How a product's cost departs from its tariff: for all its claims together, and peril by peril.

A factor may raise theft and lower fire, so their sum can have a shape that no single regression
has. But the sum also has the noise of all its fits, so it counts only as far as it is proven.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from crosscred import regression
from crosscred.columnar import Bools, Floats, sum_by
from crosscred.core import Factors
from crosscred.economics._cost_history import CostHistory
from crosscred.regression import Regression

COST = "cost_over_tariff"
"""The target of the fit on all claims. A peril's has its name after this, in brackets."""
_COST_ONLY = "cost_only_over_tariff"
_CLAIMS_FOR_FACTORS = 30
_CLAIMS_FOR_PERIL = 100
_MOST_PERILS = 8
_OTHER = "(other)"


class Parts(NamedTuple):
    """Figures for some rows.

    Attributes:
        cost: Over the tariff.
        premium: What multiplies the fitted premium.
        cost_only_share: Of the cost. NaN without fits by peril.
    """

    cost: Floats
    premium: Floats
    cost_only_share: Floats


@dataclass(frozen=True, eq=False)
class CostPattern:
    """One product's models. Over its holders, the perils add up to the pooled fit.

    Attributes:
        pooled: The fit on all claims.
        perils: A fit for each peril, or none.
        peril_weight: How far the cost goes from the pooled fit toward the perils' sum.
        premium_weight: How far the premiums that are charged do the same.
    """

    pooled: Regression
    perils: tuple[Regression, ...] = ()
    peril_weight: float = 0.0
    premium_weight: float = 0.0

    @classmethod
    def fit(
        cls, history: CostHistory, rating: Factors, product: str, growth: float, level: float
    ) -> Self:
        """Fit a history that has some cost. `level` is the holders' cost over their tariff."""
        weight = history.deflated(growth)
        fit = partial(_fit, weight=weight, rating=rating, product=product)
        pooled = fit(history, target=COST, level=level)
        parts = {target: history.of_losses(is_part) for target, is_part in _split(history.losses)}
        costs = {target: part.cost.sum() for target, part in parts.items()}
        costs = {target: cost for target, cost in costs.items() if cost > 0}
        if len(costs) < 2:
            return cls(pooled)
        perils = tuple(
            fit(parts[target], target=target, level=level * cost / sum(costs.values()))
            for target, cost in costs.items()
        )
        return cls(pooled, perils, *_weigh(pooled, perils, history, weight))

    @property
    def models(self) -> tuple[Regression, ...]:
        """All of them."""
        return (self.pooled, *self.perils)

    def beyond(self, prospects: pd.DataFrame) -> Self:
        """The pattern without what these prospects' risk profiles have of the perils' shape.

        Where the a priori frequencies of their other products miss the same shape, it passes for
        hidden risk, and would count twice.
        """
        whole = replace(self, peril_weight=1).predict(prospects)
        x = whole.cost / self.pooled.predict(prospects)
        x -= x.mean()
        profile = prospects["risk_profile"].to_numpy() * (1 - whole.cost_only_share.mean())
        slope = x @ profile / prospects["risk_profile"].mean() / max(x @ x, 1e-12)
        return replace(self, peril_weight=self.peril_weight * float(np.clip(1 - slope, 0, 1)))

    def predict(self, rows: pd.DataFrame) -> Parts:
        """The figures for rows with the customers' factors."""
        pooled = self.pooled.predict(rows)
        if not self.perils:
            return Parts(pooled, np.ones(len(rows)), np.full(len(rows), np.nan))
        costs = np.array([model.predict(rows) for model in self.perils])
        is_cost_only = np.array([model.target.startswith(_COST_ONLY) for model in self.perils])
        departure = costs.sum(axis=0) / pooled - 1
        return Parts(
            pooled * (1 + self.peril_weight * departure),
            1 + self.premium_weight * departure,
            is_cost_only @ costs / costs.sum(axis=0),
        )

    def variance_of_sum(self, rows: pd.DataFrame, costs: Floats) -> float:
        """The variance of these rows' total cost, from the errors of the coefficients."""
        parts = np.array([model.predict(rows) for model in self.perils])
        by_peril = sum(
            model.variance_of_sum(rows, costs * part / parts.sum(axis=0))
            for model, part in zip(self.perils, parts, strict=True)
        )
        weight = max(self.peril_weight - self.premium_weight, 0)
        return float((1 - weight) * self.pooled.variance_of_sum(rows, costs) + weight * by_peril)


def is_peril(target: str) -> bool:
    """Whether a model's target is the cost of one peril."""
    return target.startswith((f"{COST}[", f"{_COST_ONLY}["))


def _split(losses: pd.DataFrame) -> Iterator[tuple[str, Bools]]:
    """Each peril's target and losses. Rare ones go together, but never with cost-only claims."""
    for prefix, is_kind in ((COST, ~losses["is_cost_only"]), (_COST_ONLY, losses["is_cost_only"])):
        counts = losses.loc[is_kind, "peril"].value_counts().sort_index().nlargest(_MOST_PERILS)
        is_common = losses["peril"].isin(counts.index[counts >= _CLAIMS_FOR_PERIL])
        peril = losses["peril"].astype("str").where(is_common, _OTHER)
        for name in sorted(peril[is_kind].unique()):
            yield f"{prefix}[{name}]", (is_kind & (peril == name)).to_numpy(bool)


def _fit(
    history: CostHistory, weight: Floats, rating: Factors, product: str, target: str, level: float
) -> Regression:
    rows, total = history.rows, history.capped_cost
    has_factors = history.losses["claim_count"].sum() >= _CLAIMS_FOR_FACTORS
    dispersion = history.dispersion(total, weight)
    model = regression.fit_shrunk(
        rows,
        total,
        weight,
        rating.among(rows.columns).with_zone(rows) if has_factors else Factors(),
        family="poisson",
        product=product,
        target=target,
        dispersion=dispersion,
    )
    assert model.covariance is not None
    covariance = model.covariance.copy()  # the error of the level is counted with the level
    covariance[0, 0] -= dispersion / total.sum()
    return replace(model.scaled(level * weight.sum() / total.sum()), covariance=covariance)


def _weigh(
    pooled: Regression, perils: tuple[Regression, ...], history: CostHistory, weight: Floats
) -> tuple[float, float]:
    """The weights of the perils' sum in the cost, and in the premium.

    The first is the share of the sum's squared departure from the pooled fit that its greater
    variance does not explain. A tariff that is itself built by peril has the same departure, which
    the fitted premium misses. That must not pass for a margin, so the second is the slope of the
    charged premiums on it.
    """
    names = tuple(dict.fromkeys(name for model in (pooled, *perils) for name in model.factors))
    cells, place = regression.pool(history.rows, names)
    mean = pooled.predict(cells)
    shares = np.array([model.predict(cells) for model in perils]) / mean
    departure, cost = shares.sum(axis=0) - 1, sum_by(place, weight) * mean
    if (size := cost @ departure**2) < 1e-12 * cost.sum():
        return 0.0, 0.0
    variance = (shares**2 * [model.variances(cells) for model in perils]).sum(axis=0)
    proven = 1 - cost @ (variance - pooled.variances(cells)) / size
    charged = history.premium_slope(departure[place])
    return float(np.clip(proven, charged, 1)), charged
