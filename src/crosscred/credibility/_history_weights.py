"""How a customer's own claims update their profile, and how much each year's claims weigh."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import optimize, special

from crosscred.columnar import Bools, Floats
from crosscred.credibility._experience import Experience
from crosscred.credibility._quadrature import LEAST_VARIANCE

_PRIOR_SD = np.array([1.0, 0.5, 0.3])
"""Of log `weight`, log `decay` and `size_power`, around the zeros that Bayes' rule would have."""
_BOUNDS = np.array([(-4, 2), (-3, 0), (-1, 0.5)])
_SIZE_RANGE = 3.0
"""A size counts as at most this far from the typical one, on the logarithmic scale."""


class Weights(NamedTuple):
    """One product's claims of d years ago count weight·decayᵈ·(size/typical_size)^size_power times.

    A customer's size is their a priori claims for a year of cover.
    """

    weight: float = 1.0
    decay: float = 1.0
    size_power: float = 0.0
    typical_size: float = 1.0

    def per_claim(self, cluster_size: float) -> "Weights":
        """The weights of single claims, if these are the weights of clusters."""
        return self._replace(weight=self.weight / cluster_size)


@dataclass(frozen=True, eq=False)
class OwnHistory:
    """One product's history of n customers, and what their other products say.

    Attributes:
        claims: (J, n).
        expected: (J, n).
        log_size: (n,).
        mean: The profile that the other products give, (n,).
        variance: That profile's variance over its square, (n,).
    """

    claims: Floats
    expected: Floats
    log_size: Floats
    mean: Floats
    variance: Floats

    @classmethod
    def of(cls, history: Experience, k: int, which: Bools, mean: Floats, variance: Floats) -> Self:
        """Product k's, for the marked customers, who have all held it. The rest is (K, I)."""
        claims, expected, years = (
            array[:, k].compress(which, axis=1)
            for array in (history.claims, history.expected, history.exposure)
        )
        log_size = np.log(expected.sum(axis=0) / np.maximum(years.sum(axis=0), 1e-9))
        return cls(claims, expected, log_size, mean[k, which], variance[k, which] + LEAST_VARIANCE)

    def posterior(self, weights: Weights) -> tuple[Floats, Floats]:
        """The mean and variance after the weighted claims. Its prior is inverse Gaussian.

        With u = √(1 + 2τmλ)/τ, the mean is m·R/(τu), where R is the ratio of the Bessel functions
        of orders N + ½ and N − ½ at u (Willmot 1987). The closed form below is exact for N = 0
        and N = 1, within 4% for more claims, and defined for weighted counts.
        """
        size = (self.log_size - np.log(weights.typical_size)).clip(-_SIZE_RANGE, _SIZE_RANGE)
        by_customer = weights.weight * np.exp(weights.size_power * size)
        by_year = weights.decay ** np.arange(len(self.claims))[::-1]
        claims, expected = (by_customer * (by_year @ x) for x in (self.claims, self.expected))
        root = np.sqrt(1 + 2 * self.variance * self.mean * expected)
        u, scale = root / self.variance, self.mean / root
        ratio = (claims + np.hypot(np.maximum(claims - 1, 0), u)) / u
        next_ratio = (claims + 1 + np.hypot(claims, u)) / u
        return scale * ratio, scale**2 * ratio * (next_ratio - ratio)


class Outcome(NamedTuple):
    """A history, and the same customers' claims and a priori claims in the year after it."""

    history: OwnHistory
    claims: Floats
    expected: Floats


def fit_weights(outcomes: Sequence[Outcome], cluster_size: float) -> Weights:
    """The weights with the least Poisson deviance a year ahead, shrunk toward 1 for a cluster.

    The deviance is divided by the dispersion of the errors, so that the prior counts for as much
    against clustered claims as against Poisson ones.
    """
    if not any(outcome.claims.any() for outcome in outcomes):
        return Weights()
    claims = np.concatenate([outcome.claims for outcome in outcomes])
    expected = np.concatenate([outcome.expected for outcome in outcomes])
    sizes = np.concatenate([outcome.history.log_size for outcome in outcomes])
    typical_size = float(np.exp(np.average(sizes, weights=expected)))

    def weights_at(point: Floats) -> Weights:
        log_weight, log_decay, size_power = (point * _PRIOR_SD).tolist()
        return Weights(np.exp(log_weight), np.exp(log_decay), size_power, typical_size)

    def predicted(point: Floats) -> Floats:
        weights = weights_at(point).per_claim(cluster_size)
        profiles = np.concatenate([each.history.posterior(weights)[0] for each in outcomes])
        return np.asarray(expected * profiles)

    start = np.zeros(len(_PRIOR_SD))
    dispersion = max(np.sum((claims - predicted(start)) ** 2) / claims.sum(), 1)

    def residuals(point: Floats) -> Floats:
        mean = predicted(point)
        deviances = 2 * special.kl_div(claims, mean).clip(0) / dispersion
        return np.append(np.sign(claims - mean) * np.sqrt(deviances), point)

    lower, upper = _BOUNDS.T / _PRIOR_SD
    best = optimize.least_squares(residuals, start, bounds=(lower, upper), method="dogbox")
    return weights_at(best.x)
