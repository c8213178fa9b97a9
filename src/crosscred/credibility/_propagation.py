"""Normal log profiles given Poisson counts on several products, by expectation propagation.

Each product's likelihood is replaced by a normal one, exp(νx − τx²/2), chosen so that its x has the
same mean and variance as under the true likelihood. That takes one-dimensional integrals only, so
the cost grows as a power of the number of products. With one product it is exact.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from crosscred.columnar import Floats
from crosscred.credibility._kalman import Posterior
from crosscred.credibility._quadrature import LEAST_VARIANCE, Quadrature, nodes_for

_MAX_SWEEPS = 30
_TOLERANCE = 1e-3
"""A product is looked at again if the others have moved its log profile by more than this."""


@dataclass(frozen=True, eq=False)
class Propagation:
    """The approximate posterior of B customers' log profiles x. Arrays are (K, B).

    Attributes:
        posterior: The normal approximation.
        claims: N.
        expected: λ, zero for a product not held.
        shift: ν.
        precision: τ.
        nodes: The size of each product's quadrature.
    """

    posterior: Posterior
    claims: Floats
    expected: Floats
    shift: Floats
    precision: Floats
    nodes: tuple[int, ...]

    @classmethod
    def run(cls, claims: Floats, expected: Floats, mean: Floats, covariance: Floats) -> Self:
        """Iterate to convergence from the prior x ~ Normal(mean, covariance), (K,) and (K, K)."""
        posterior = Posterior.from_prior(mean, covariance, claims.shape[1])
        nodes = tuple(nodes_for(variance) for variance in np.diag(covariance))
        shift, precision = np.zeros((2, *claims.shape))
        last_seen = np.full((len(mean), 2, claims.shape[1]), np.inf)
        for _ in range(_MAX_SWEEPS):
            has_settled = True
            for k in np.flatnonzero(expected.any(axis=1)).tolist():
                cavity = _cavity(posterior, k, shift[k], precision[k])
                has_moved = np.abs(cavity - last_seen[k]).sum(axis=0) > _TOLERANCE
                stale = np.flatnonzero(has_moved & (expected[k] > 0))
                if not len(stale):
                    continue
                has_settled = False
                last_seen[k][:, stale] = m, v = cavity.take(stale, axis=1)
                exact = Quadrature.of(claims[k, stale], expected[k, stale], m, v, nodes[k])
                old_shift, old_precision = shift[k].copy(), precision[k].copy()
                precision[k, stale] = 1 / exact.variance - 1 / v
                shift[k, stale] = (exact.mean - m) / v + exact.mean * precision[k, stale]
                gain = precision[k] - old_precision
                denominator = 1 + gain * posterior.covariance[k, k]
                residual = shift[k] - old_shift - gain * posterior.mean[k]
                posterior = posterior.rank_one_update(k, residual / denominator, gain / denominator)
            if has_settled:
                break
        return cls(posterior, claims, expected, shift, precision, nodes)

    def cavities(self) -> tuple[Floats, Floats]:
        """The mean and the variance of each product's x without that product's own claims."""
        sites = enumerate(zip(self.shift, self.precision, strict=True))
        found = np.array([_cavity(self.posterior, k, *site) for k, site in sites])
        mean, variance = found.reshape(len(self.shift), 2, self.shift.shape[1]).swapaxes(0, 1)
        return mean, variance

    def profiles(self) -> tuple[Floats, Floats]:
        """The mean and the variance of eˣ.

        A normal x would give exp(m + v/2). Each held product corrects that for the skewness of its
        own x, which reaches the other products through their regression on it.
        """
        mean, variance = self.posterior.mean, self.posterior.variance
        log_moments = np.array([mean + variance / 2, 2 * (mean + variance)])
        for k in np.flatnonzero(self.expected.any(axis=1)).tolist():
            held = np.flatnonzero(self.expected[k])
            m, v = _cavity(self.posterior, k, self.shift[k], self.precision[k]).take(held, axis=1)
            exact = Quadrature.of(self.claims[k, held], self.expected[k, held], m, v, self.nodes[k])
            slopes = self.posterior.covariance[k].take(held, axis=1) / exact.variance
            for other in np.flatnonzero(slopes.any(axis=1)):
                log_moments[:, other, held] += exact.beyond_normal(slopes[other])
        first, second = log_moments
        return np.exp(first), np.exp(2 * first) * np.expm1(second - 2 * first)


def _cavity(posterior: Posterior, k: int, shift: Floats, precision: Floats) -> Floats:
    """The mean and variance of product k's x without that product's own claims, (2, B)."""
    mean, variance = posterior.mean[k], posterior.covariance[k, k]
    wider = variance / (1 - precision * variance)
    return np.array([mean + wider * (precision * mean - shift), np.maximum(wider, LEAST_VARIANCE)])
