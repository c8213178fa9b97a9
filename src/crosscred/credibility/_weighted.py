"""The `weighted` estimator: moments in which each customer counts by the information they hold.

On a customer's totals, with r = N − θ₀λ and u = 1 / (θ₀ + λτₖₖ):

    θ₀ = ΣuN / Σuλ,    σ² = θ₀,    τₖₗ = Σuₖuₗ(rₖrₗ − 1{k=l}Nₖ) / Σuₖuₗλₖλₗ.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from crosscred.arrays import Bools, Floats
from crosscred.credibility._experience import Experience
from crosscred.credibility._parameters import Parameters
from crosscred.credibility._repair import repaired
from crosscred.findings import Findings

_MAX_ROUNDS = 200
_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Margins:
    """Each product's mean, and the customers' totals under some weights.

    Attributes:
        mean: θ₀, (K,).
        weights: u, (K, I).
        residuals: ur, (K, I).
        volumes: uλ, (K, I).
        noise: u²N, the Poisson part of a squared residual, (K, I).
    """

    mean: Floats
    weights: Floats
    residuals: Floats
    volumes: Floats
    noise: Floats

    @classmethod
    def at(cls, experience: Experience, mean: Floats, variance: Floats) -> Self:
        """The totals under the weights that belong to this mean and variance, both (K,)."""
        claims, expected = experience.total_claims, experience.total_expected
        weights = 1 / (mean[:, None] + expected * variance[:, None])
        residuals = weights * (claims - mean[:, None] * expected)
        return cls(mean, weights, residuals, weights * expected, weights**2 * claims)

    @property
    def mean_error(self) -> Floats:
        """The standard error of θ₀, (K,)."""
        return np.asarray(np.linalg.norm(self.residuals, axis=1) / self.volumes.sum(axis=1))

    def covariance(self, k: int, other: int) -> tuple[float, Floats]:
        """τₖₗ, and each customer's share in its error, (I,). Someone must hold both products."""
        terms = self.residuals[k] * self.residuals[other] - (k == other) * self.noise[k]
        volumes = self.volumes[k] * self.volumes[other]
        value = terms.sum() / volumes.sum()
        return float(value), (terms - value * volumes) / volumes.sum()


def fit_margins(experience: Experience) -> Margins:
    """Solve for θ₀ and τₖₖ, one product at a time. Every product must have a claim."""
    rows = zip(experience.total_claims, experience.total_expected, experience.has_held, strict=True)
    mean, variance = np.transpose([_fit_margin(n[held], lam[held]) for n, lam, held in rows])
    return Margins.at(experience, mean, variance)


def estimate_weighted(experience: Experience, is_linked: Bools, findings: Findings) -> Parameters:
    """Static parameters, with sandwich standard errors."""
    margins = fit_margins(experience)
    between, error = np.zeros(is_linked.shape), np.full(is_linked.shape, np.nan)
    for k, other in np.argwhere(np.triu(is_linked)):
        value, influence = margins.covariance(k, other)
        between[k, other] = between[other, k] = value
        error[k, other] = error[other, k] = np.linalg.norm(influence)
    errors = {"mean": margins.mean_error, "within": margins.mean_error, "between": error}
    between = repaired(between, findings)
    return Parameters(experience.products, margins.mean, margins.mean, between, None, errors)


def _fit_margin(claims: Floats, expected: Floats) -> tuple[float, float]:
    mean, variance, step = claims.sum() / expected.sum(), 0.0, 1.0
    change = 0.0
    for _ in range(_MAX_ROUNDS):
        weights = 1 / (mean + expected * variance)
        volumes = weights * expected
        mean = weights @ claims / volumes.sum()
        excess = weights**2 @ ((claims - mean * expected) ** 2 - claims)
        previous, change = change, max(excess / (volumes @ volumes), 0) - variance
        if abs(change) <= _TOLERANCE * variance:
            break
        if change * previous < 0 and abs(change) > abs(previous) / 2:
            step /= 2  # A few large customers can make the plain iteration swing for ever.
        variance += step * change
    return float(mean), float(variance)
