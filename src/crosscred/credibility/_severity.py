"""How the amount of a customer's claims departs from the a priori one.

A claim of customer i on product k has the mean m·Θᵢₖ^γₖ·exp(uᵢ + oᵢₖ), up to a constant. The
elasticity γ is negative where those who claim often claim small amounts. The effect u is shared by
the customer's products, and o is the product's own. Whatever the data does not prove is 0.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy import special

from crosscred import regression
from crosscred.columnar import Floats, sum_by
from crosscred.core import Rating
from crosscred.credibility._amounts import AMOUNT, MIN_CLAIMANTS, Amounts, fit_amounts, rate_losses
from crosscred.credibility._influence import ratio_of_sums
from crosscred.credibility._model import RiskProfiles
from crosscred.regression import Regression

_NEUTRAL = {
    "claimants": 0,
    "own_elasticity": np.nan,
    "own_elasticity_sd": np.nan,
    "elasticity": 0.0,
    "elasticity_sd": 0.0,
    "shared_variance": 0.0,
    "own_variance": 0.0,
    "within_variance": 1.0,
    "log_level": 0.0,
    "log_skew": 0.0,
    "holders_level": 1.0,
}
"""The parameters of a product, with the values under which cost is proportional to frequency."""

_TYPICAL_ELASTICITY, _TYPICAL_DEPARTURE = 0.3, 0.1
"""The prior sizes of the book's γ, and of a product's departure from it."""
_LEVEL = 0.02
"""The share of books in which each of γ, u and o is found although it is not there."""
_CLAIMS_OF_FULL_WEIGHT = 10
"""Weights level off at about so many claims, so that no large customer sets an estimate."""
_NEWTON_STEPS = 8
_LARGEST_RESIDUAL = 4
"""On the log scale. A token payment must not count for more than that."""


@dataclass(frozen=True, eq=False)
class Severity:
    """The fitted model.

    Attributes:
        models: The a priori amounts, by product.
        parameters: The table `severity_parameters`, indexed by product.
    """

    models: Mapping[str, Regression]
    parameters: pd.DataFrame

    @classmethod
    def fit(cls, rows: pd.DataFrame, profiles: RiskProfiles, rating: Rating) -> Self:
        """Estimate the parameters, after the a priori amounts.

        Args:
            rows: Observations, with claim_count, claim_amount and the rating factors.
            profiles: From a history that has the claims of those rows.
            rating: Each product's factors.
        """
        models = fit_amounts(rows, rating)
        table = pd.DataFrame(_NEUTRAL, pd.Index(profiles.products, dtype="str", name="product"))
        amounts = Amounts.of(rate_losses(rows, models), profiles)
        if not len(amounts.ratio):
            return cls(models, table)
        log_risk, _ = _log_moments(profiles)
        table = table.assign(**_fit_elasticities(amounts, log_risk))
        paid = amounts.paid()
        table = table.assign(**_fit_log_means(paid, _residuals(paid, table, log_risk)))
        table = table.assign(**_fit_variances(paid, _residuals(paid, table, log_risk)))
        return cls(models, table.assign(holders_level=_holders_levels(amounts, table, profiles)))

    @classmethod
    def from_tables(cls, coefficients: pd.DataFrame, parameters: pd.DataFrame) -> Self:
        """Restore it from the tables `amount_models` and `severity_parameters`."""
        return cls(regression.from_table(coefficients, AMOUNT), parameters.set_index("product"))

    def losses(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The amounts in these observations against the a priori ones, by customer and product."""
        return rate_losses(rows, self.models)

    def predict(self, losses: pd.DataFrame, profiles: RiskProfiles) -> RiskProfiles:
        """Return the profiles of cost, as multiples of the a priori cost, in place of these.

        The `losses` are those of the history that the profiles were scored from. Claims to come
        are more likely those of a high Θ, so their amount follows log Θ's mean plus its variance.
        A product without parameters keeps its profiles.
        """
        table = self.parameters.reindex(profiles.products).fillna(_NEUTRAL)
        amounts = Amounts.of(losses[losses["product"].isin(self.parameters.index)], profiles)
        elasticity, (log_risk, log_variance) = _column(table, "elasticity"), _log_moments(profiles)
        is_fitted = table.index.isin(self.parameters.index)[:, None]
        effect, variance = (is_fitted * part for part in _effects(amounts, table, log_risk))
        log_scale = elasticity * (log_risk + log_variance) + effect + variance / 2
        cost = profiles.risk_profile * np.exp(log_scale) / _column(table, "holders_level")
        error = cost * np.sqrt(np.expm1((1 + elasticity) ** 2 * log_variance + variance))
        return replace(profiles, risk_profile=cost, risk_profile_sd=error)


def _column(table: pd.DataFrame, name: str) -> Floats:
    """A parameter of each product, (K, 1)."""
    return table[name].to_numpy(float)[:, None]


def _log_moments(profiles: RiskProfiles) -> tuple[Floats, Floats]:
    """The mean and the variance of log Θ, if Θ is lognormal given the history, (K, I) each."""
    variance = np.log1p((profiles.risk_profile_sd / profiles.risk_profile) ** 2)
    return np.log(profiles.risk_profile) - variance / 2, variance


def _weight(claims: Floats) -> Floats:
    return claims / (1 + claims / _CLAIMS_OF_FULL_WEIGHT)


def _weighted_means(amounts: Amounts, values: Floats) -> Floats:
    """The mean of a figure of the rows, for each product, or 0 without rows, (K,)."""
    weight, size = _weight(amounts.claims), amounts.shape[0]
    totals, weights = (sum_by(amounts.product, x, size) for x in (weight * values, weight))
    return np.asarray(totals / np.maximum(weights, 1e-12))


def _residuals(paid: Amounts, table: pd.DataFrame, log_risk: Floats) -> Floats:
    """The logarithm of each row's ratio, less what its Θ and its number of claims explain, (R,)."""
    level, skew, elasticity = (
        table[name].to_numpy(float)[paid.product]
        for name in ("log_level", "log_skew", "elasticity")
    )
    explained = level + skew / paid.claims + elasticity * log_risk[paid.product, paid.customer]
    return np.asarray((np.log(paid.ratio) - explained).clip(-_LARGEST_RESIDUAL, _LARGEST_RESIDUAL))


def _fit_log_means(paid: Amounts, residuals: Floats) -> dict[str, Floats]:
    """A line in 1/n, since the logarithm of a mean of n skewed amounts rises with n."""
    share, level = _weighted_means(paid, 1 / paid.claims), _weighted_means(paid, residuals)
    x = 1 / paid.claims - share[paid.product]
    skew = _weighted_means(paid, x * residuals) / _weighted_means(paid, x**2).clip(1e-6)
    return {"log_level": level - skew * share, "log_skew": skew}


def _fit_elasticities(amounts: Amounts, log_risk: Floats) -> dict[str, Floats]:
    """Each product's own γ, drawn toward the book's, which is drawn toward 0."""
    claims, ratios = amounts.total(amounts.claims), amounts.total(amounts.claims * amounts.capped())
    own, noise = np.transpose(
        [
            _fit_slope(x[n > 0], total[n > 0] / n[n > 0], _weight(n[n > 0]))
            for x, total, n in zip(log_risk, ratios, claims, strict=True)
        ]
    )
    is_known = np.isfinite(noise)
    figures = {
        "claimants": (claims > 0).sum(axis=1),
        "own_elasticity": np.where(is_known, own, np.nan),
        "own_elasticity_sd": np.where(is_known, np.sqrt(noise), np.nan),
    }
    if not is_known.any():
        return figures
    weight = 1 / (noise + _TYPICAL_DEPARTURE**2)
    weight = weight[is_known] / weight.sum()
    pooled, pooled_noise = weight @ own[is_known], weight**2 @ noise[is_known]
    book = regression.shrink(np.array([pooled]), np.array([pooled_noise]), _TYPICAL_ELASTICITY)
    departure = regression.shrink(own - book.mean, noise, _TYPICAL_DEPARTURE)
    variance = departure.variance + (1 - departure.credibility) ** 2 * book.variance
    together = special.chdtrc(1, pooled**2 / pooled_noise)
    apart = special.chdtrc(is_known.sum(), (own**2 / noise).sum())
    is_proven = 2 * min(together, apart) < _LEVEL
    elasticity = np.clip(book.mean + departure.mean, -1, 1) if is_proven else np.zeros(len(own))
    return figures | {"elasticity": elasticity, "elasticity_sd": np.sqrt(variance)}


def _fit_slope(x: Floats, ratio: Floats, weight: Floats) -> tuple[float, float]:
    """γ in E ratio = exp(a + γx), by gamma quasi-likelihood, and its robust variance.

    Regressing the logarithm would be biased, as that of a mean rises with the number of claims.
    """
    if (ratio > 0).sum() < MIN_CLAIMANTS or np.ptp(x) < 1e-6:
        return 0.0, np.inf
    x = x - np.average(x, weights=weight)
    slope = 0.0
    for _ in range(_NEWTON_STEPS):
        relative = ratio * np.exp(-slope * x)
        relative /= np.average(relative, weights=weight)
        scores, information = weight * x * (relative - 1), (weight * relative) @ x**2
        slope += float(np.clip(scores.sum() / information, -0.5, 0.5))
    if_alike = np.mean(weight * (relative - 1) ** 2) * (weight @ x**2)
    return slope, max(float(scores @ scores), float(if_alike), 1e-12) / float(information) ** 2


def _fit_variances(amounts: Amounts, residuals: Floats) -> dict[str, Floats | float]:
    """The variances of u, of o and of one claim, from the products of a customer's residuals."""
    spread = _weighted_means(amounts, residuals**2).clip(1e-6)
    weight = _weight(amounts.claims) / spread[amounts.product]
    sums, weights = amounts.total(weight * residuals), amounts.total(weight)
    lasting = _covariance(
        (sums**2 - amounts.total((weight * residuals) ** 2)).sum(axis=0),
        (weights**2 - amounts.total(weight**2)).sum(axis=0),
    )
    damped = (x / (1 + lasting * weights) for x in (sums, weights))
    shared = _covariance(*(x.sum(axis=0) ** 2 - (x**2).sum(axis=0) for x in damped))
    lasting = max(lasting, shared)
    within = np.maximum(spread - lasting, spread / 10)
    return {
        "shared_variance": shared,
        "own_variance": lasting - shared,
        "within_variance": within / _weighted_means(amounts, 1 / amounts.claims).clip(1e-6),
    }


def _covariance(products: Floats, weights: Floats) -> float:
    """A ratio of customers' sums, shrunk toward 0 by its noise, and 0 unless it is proven."""
    has_pair = weights > 1e-9 * weights.max(initial=0)
    if has_pair.sum() < MIN_CLAIMANTS:
        return 0.0
    value, influence = ratio_of_sums(products[has_pair], weights[has_pair])
    error = float(np.linalg.norm(influence))
    return value - error**2 / value if value > -special.ndtri(_LEVEL) * error else 0.0


def _effects(amounts: Amounts, table: pd.DataFrame, log_risk: Floats) -> tuple[Floats, Floats]:
    """The best linear estimate of u + o, and the variance of its error, (K, I) each."""
    shared, own = table["shared_variance"].max(), _column(table, "own_variance")
    paid = amounts.paid()
    claims = paid.total(paid.claims)
    mean = paid.total(paid.claims * _residuals(paid, table, log_risk)) / claims.clip(1)
    precision = claims / (own * claims + _column(table, "within_variance"))
    shared_error = shared / (1 + shared * precision.sum(axis=0))
    shared_effect = shared_error * (precision * mean).sum(axis=0)
    rest = 1 - own * precision
    return rest * shared_effect + (1 - rest) * mean, rest**2 * shared_error + rest * own


def _holders_levels(amounts: Amounts, table: pd.DataFrame, profiles: RiskProfiles) -> Floats:
    """The mean multiplier of the claims that were made, which the a priori amount has in it.

    Where those are few, the claims that the profiles predict stand in for them.
    """
    log_risk, log_variance = _log_moments(profiles)
    elasticity, is_seen = _column(table, "elasticity"), _column(table, "claimants") >= MIN_CLAIMANTS
    weight = np.where(
        is_seen, amounts.total(amounts.claims * amounts.expected), profiles.risk_profile
    )
    effect, variance = _effects(amounts, table, log_risk)
    multiplier = np.exp(elasticity * (log_risk + log_variance * ~is_seen) + effect + variance / 2)
    return np.asarray(np.average(multiplier, axis=1, weights=weight))
