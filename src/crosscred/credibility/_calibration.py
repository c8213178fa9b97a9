"""Checking scores from other products against the claims that they should predict.

A lognormal distribution can fit the bulk of the customers and still miss their mean, as where most
never claim and a few claim often. Its covariances can then be too strong or too weak.
"""

from dataclasses import replace

import numpy as np
from scipy import optimize, special

from crosscred.columnar import Floats
from crosscred.core import sample
from crosscred.credibility._experience import Experience
from crosscred.credibility._parameters import Parameters

_MAX_CUSTOMERS = 50_000
_POWER_SD = 0.25
"""The prior standard deviation of a power, around 1."""
_MAX_POWER = 2.0


def calibration_sample(experience: Experience) -> Experience:
    """The experience, or a sample of it that is enough for a few numbers a product."""
    if len(experience.customers) <= _MAX_CUSTOMERS:
        return experience
    return experience.of_customers(sample(experience.customers, _MAX_CUSTOMERS))


def level_ratios(book: Experience, drawn: Experience, scores: Floats) -> tuple[Floats, Floats]:
    """Each product's predicted claims over its observed ones, and the standard errors, both (K,).

    The scores, (K, n), are those of the sample `drawn`. The claims are the whole book's, since
    they are far noisier than the scores.
    """
    predicted = scores * drawn.total_expected
    book_level = book.total_claims.sum(axis=1) / book.total_expected.sum(axis=1)
    volume, share = drawn.total_expected.sum(axis=1), len(drawn.customers) / len(book.customers)
    ratios = np.divide(
        predicted.sum(axis=1), volume * book_level, out=np.ones(len(volume)), where=volume > 0
    )
    residuals = np.linalg.norm(predicted - ratios[:, None] * drawn.total_claims, axis=1)
    return ratios, residuals / np.sqrt(share) / book.total_claims.sum(axis=1)


def scaled(parameters: Parameters, factors: Floats) -> Parameters:
    """The parameters of profiles that are so many times as large on each product, (K,)."""
    by_name = {"mean": factors, "within": factors, "between": np.outer(factors, factors)}
    errors = {name: x * by_name.get(name, 1) for name, x in parameters.standard_errors.items()}
    return replace(
        parameters,
        mean=parameters.mean * factors,
        within=parameters.within * factors,
        between=parameters.between * by_name["between"],
        standard_errors=errors,
    )


def fit_power(claims: Floats, expected: Floats, log_scores: Floats) -> float:
    """The b for which λ·scoreᵇ best predicts a product's claims, shrunk toward 1. All are (I,)."""
    is_held = expected > 0
    claims, expected, x = claims[is_held], expected[is_held], log_scores[is_held]
    if not claims.any() or x.std() < 1e-6:
        return 1.0

    def predicted(power: float) -> Floats:
        mean = expected * np.exp(power * x)
        return np.asarray(mean * claims.sum() / mean.sum())

    power = optimize.minimize_scalar(
        lambda b: -special.xlogy(claims, predicted(b)).sum(),
        bounds=(0, _MAX_POWER),
        method="bounded",
        options={"xatol": 1e-4},
    ).x
    mean = predicted(power)
    squares = (x - mean @ x / mean.sum()) ** 2
    variance = max((claims - mean) ** 2 @ squares, mean @ squares) / (mean @ squares) ** 2
    return float(1 + (power - 1) * _POWER_SD**2 / (_POWER_SD**2 + variance))
