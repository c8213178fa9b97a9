"""The lognormal model's parameters, by pairwise likelihood.

Each product's log mean μ and log variance Σₖₖ maximise its own likelihood. Then each Σₖₗ maximises
that of the pair. Customers with the same counts and nearly the same λ are pooled, so the cost
hardly grows with the book.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
import pandas as pd
from scipy import optimize

from crosscred.columnar import Floats, Ints
from crosscred.core import Findings
from crosscred.credibility._influence import estimate_between
from crosscred.credibility._parameters import Parameters
from crosscred.credibility._propagation import Propagation
from crosscred.credibility._quadrature import LEAST_VARIANCE, Quadrature, nodes_for, normal_rule
from crosscred.credibility._repair import repaired
from crosscred.credibility._training import Training

_MAX_LOG_VARIANCE = 5.0
"""A standard deviation of twelve times the mean. Only a handful of customers can suggest more."""

_BATCH_GROUPS = 2048

_MARGIN_BIN, _PAIR_BIN = 0.05, 0.4
"""Widths in log λ. A margin would take the spread within a wide bin for heterogeneity."""


@dataclass(frozen=True, eq=False)
class _Pool:
    """The customers who hold all of P products, in G groups.

    Attributes:
        members: Their positions in the book, (n,).
        group: Each one's group, (n,).
        sizes: (G,).
        claims: (P, G).
        expected: The group's average, (P, G).
    """

    members: Ints
    group: Ints
    sizes: Floats
    claims: Floats
    expected: Floats

    @classmethod
    def of(cls, claims: Floats, expected: Floats, width: float) -> Self:
        members = np.flatnonzero(expected.all(axis=0))
        claims, expected = claims.take(members, axis=1), expected.take(members, axis=1)
        # More claims pin the profile down more sharply, and so need narrower bins.
        bins = np.floor(np.log(expected) * np.sqrt(1 + claims) / width)
        group = np.zeros(len(members), dtype=np.int64)
        for key in (*claims, *bins):
            codes, distinct = pd.factorize(key)
            group = pd.factorize(group * len(distinct) + codes)[0]
        sizes = np.bincount(group).astype(float)
        averages = np.array([np.bincount(group, row) / sizes for row in (*claims, *expected)])
        return cls(members, group, sizes, *np.split(averages, 2))

    def to_customers(self, values: Floats, customers: int) -> Floats:
        """Each customer's value from their group's, and zero for those outside: (..., I)."""
        spread = np.zeros((*values.shape[:-1], customers))
        spread[..., self.members] = values.take(self.group, axis=-1)
        return spread


@dataclass(frozen=True, eq=False)
class _Margin:
    """μ and Σₖₖ, with each customer's share in the errors of both, (2, I)."""

    log_mean: float
    log_variance: float
    influence: Floats


def estimate_pairwise(training: Training, findings: Findings) -> Parameters:
    """θ₀ = exp(μ + Σₖₖ/2) and Tₖₗ = θ₀ₖθ₀ₗ(exp Σₖₗ − 1), with sandwich standard errors.

    A product without heterogeneity has no variance: a few claims can suggest any by chance.
    """
    claims, expected = training.experience.total_claims, training.experience.total_expected
    limits = np.where(training.is_uniform, 0, _MAX_LOG_VARIANCE)
    margins = [*map(_fit_margin, claims, expected, limits)]
    log_between = np.diag([margin.log_variance for margin in margins])
    mean = np.exp([margin.log_mean + margin.log_variance / 2 for margin in margins])
    log_mean_influence = np.array([[1, 0.5] @ margin.influence for margin in margins])

    def estimate(k: int, other: int) -> tuple[float, Floats]:
        if k == other:
            value, influence = margins[k].log_variance, margins[k].influence[1]
        else:
            pair = [k, other]
            value, influence = _fit_pair(claims[pair], expected[pair], margins[k], margins[other])
            log_between[k, other] = log_between[other, k] = value
        through_means = np.expm1(value) * (log_mean_influence[k] + log_mean_influence[other])
        scale = mean[k] * mean[other]
        return scale * np.expm1(value), scale * (np.exp(value) * influence + through_means)

    _, errors = estimate_between(training.is_linked, estimate)
    errors["mean"] = errors["within"] = mean * np.linalg.norm(log_mean_influence, axis=1)
    between = np.outer(mean, mean) * np.expm1(repaired(log_between, findings))
    return Parameters(
        training.experience.products, mean, mean, between, np.ones_like(between), errors
    )


def _fit_margin(claims: Floats, expected: Floats, max_variance: float) -> _Margin:
    pool = _Pool.of(claims[None], expected[None], _MARGIN_BIN)
    nodes = nodes_for(_MAX_LOG_VARIANCE)

    def likelihood(log_mean: float, log_variance: float) -> tuple[Floats, Floats]:
        """Each group's log-likelihood, (G,), and its gradient, (2, G)."""
        m, v = np.repeat([[log_mean], [max(log_variance, LEAST_VARIANCE)]], len(pool.sizes), axis=1)
        exact = Quadrature.of(pool.claims[0], pool.expected[0], m, v, nodes)
        by_mean = (exact.mean - m) / v
        by_variance = (by_mean**2 - (1 - exact.variance / v) / v) / 2
        return exact.log_likelihood, np.array([by_mean, by_variance])

    # The search is over log θ₀ and Σₖₖ, whose errors are far less entangled than μ's and Σₖₖ's.
    to_natural = np.array([[1, -0.5], [0, 1]])
    start = np.array([np.log(claims.sum() / expected.sum()), min(0.5, max_variance)])
    baseline, _ = likelihood(*to_natural @ start)
    shares = pool.sizes / np.count_nonzero(claims)

    def loss(point: Floats) -> tuple[float, Floats]:
        values, gradients = likelihood(*to_natural @ point)
        return float((baseline - values) @ shares), -(gradients @ shares) @ to_natural

    bounds = [(start[0] - 10, start[0] + 10), (0, max_variance)]
    best = optimize.minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-9)
    log_mean, log_variance = to_natural @ best.x
    _, gradients = likelihood(log_mean, log_variance)
    influence = np.linalg.pinv(gradients * pool.sizes @ gradients.T) @ gradients
    return _Margin(log_mean, log_variance, pool.to_customers(influence, len(claims)))


def _fit_pair(claims: Floats, expected: Floats, one: _Margin, two: _Margin) -> tuple[float, Floats]:
    """Σₖₗ, and each customer's share in its error, with what the margins' errors pass on."""
    pool = _Pool.of(claims, expected, _PAIR_BIN)
    mean = np.array([one.log_mean, two.log_mean])
    largest = np.sqrt(one.log_variance * two.log_variance)
    if not largest:
        return 0.0, np.zeros(claims.shape[1])

    @cache
    def gradients(correlation: float) -> Floats:
        shared = correlation * largest
        covariance = np.array([[one.log_variance, shared], [shared, two.log_variance]])
        cuts = range(_BATCH_GROUPS, len(pool.sizes), _BATCH_GROUPS)
        batches = np.split(np.array([pool.claims, pool.expected]), cuts, axis=2)
        return np.hstack(
            [_pair_gradients(Propagation.run(n, lam, mean, covariance)) for n, lam in batches]
        )

    def slope(correlation: float) -> float:
        return float(gradients(correlation)[0] @ pool.sizes)

    correlation = 1.0 if slope(0.0) > 0 else -1.0
    if slope(correlation) * correlation < 0:
        # Scaled by the information, the slope is nearly a straight line, even close to ±1.
        correlation = optimize.brentq(
            lambda r: slope(r) / np.sqrt(gradients(r)[0] ** 2 @ pool.sizes),
            0,
            correlation,
            xtol=1e-4,
        )
    at_best = gradients(correlation)
    information, *with_margins = at_best @ (at_best[0] * pool.sizes)
    influence = pool.to_customers(at_best[0], claims.shape[1])
    influence -= with_margins[:2] @ one.influence + with_margins[2:] @ two.influence
    return float(correlation * largest), influence / information


def _pair_gradients(propagation: Propagation) -> Floats:
    """The log-likelihood's gradient: by Σₖₗ, and then by each product's μ and Σₖₖ, (5, G).

    With g = N − λeˣ these are the posterior means of gₖgₗ, gₖ and (gₖ² − λeˣ)/2. The normal
    approximation only places the nodes: taken as exact, it would bias high correlations down.
    """
    mean, covariance = propagation.posterior.mean, propagation.posterior.covariance
    points, masses = normal_rule(max(propagation.nodes) * 2 // 3 + 2)
    deviation = np.sqrt(covariance[0, 0])
    shared = covariance[0, 1] / deviation
    rest = np.sqrt(np.maximum(covariance[1, 1] - shared**2, 0))
    # The first product's nodes vary along axis 0, the second's along both, and groups along axis 2.
    offsets = [(points * deviation)[:, None], (points * shared)[:, None] + points * rest]
    log_weights, slopes, curvatures = masses[:, None] + masses, [], []
    for k, offset in enumerate(offsets):
        at_mean = propagation.expected[k] * np.exp(mean[k])
        rate = at_mean * np.exp(offset)
        linear = propagation.claims[k] - propagation.shift[k] + propagation.precision[k] * mean[k]
        log_weights = log_weights + offset * (linear + offset * (propagation.precision[k] / 2))
        log_weights -= rate - at_mean
        slopes.append(propagation.claims[k] - rate)
        curvatures.append((slopes[k] ** 2 - rate) / 2)
    weights = np.exp(log_weights)
    terms = [slopes[0] * slopes[1], slopes[0], curvatures[0], slopes[1], curvatures[1]]
    sums = [np.einsum("abg,abg->g", weights, term) for term in terms]
    return np.asarray(sums / weights.sum(axis=(0, 1)))
