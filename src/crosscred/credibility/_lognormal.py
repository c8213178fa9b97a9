"""Credibility with lognormal profiles: posterior means in place of linear estimates."""

from dataclasses import replace

import numpy as np

from crosscred.columnar import Floats
from crosscred.core import Findings
from crosscred.credibility._calibration import calibration_sample, level_ratios, scaled
from crosscred.credibility._experience import Experience
from crosscred.credibility._model import Model
from crosscred.credibility._pairwise import estimate_pairwise
from crosscred.credibility._parameters import Parameters
from crosscred.credibility._propagation import Propagation
from crosscred.credibility._repair import is_covariance, nearest_covariance
from crosscred.credibility._training import Training

_LEAST_RATIO = 1e-9
_LEVEL_TOLERANCE, _LEVEL_ERRORS = 0.05, 1.5
"""A total is corrected if it is off by more than this share, and so many standard errors."""


class Lognormal(Model):
    """log Θ is normal with covariance Σ = log(1 + T/θ₀θ₀′), and counts are Poisson given Θ.

    The score is E(Θ | claims). It is always positive, and a customer with very many claims on one
    product raises the others by a power of their excess, where a linear model takes a multiple.
    """

    name = "lognormal"

    @classmethod
    def _estimate(cls, training: Training, estimator: str, findings: Findings) -> Parameters:
        return _at_book_level(estimate_pairwise(training, findings), training.experience, findings)

    @classmethod
    def _check_supplied(cls, parameters: Parameters, findings: Findings) -> Parameters:
        if not np.allclose(parameters.within, parameters.mean):
            findings.add(
                "within_unused",
                "The lognormal model takes counts to be Poisson, so `within` equals `mean`.",
            )
        return replace(valid_lognormal(parameters, findings), within=parameters.mean)

    def _score(self, batch: Experience) -> tuple[Floats, Floats]:
        return propagate(self.parameters, batch).profiles()


def propagate(parameters: Parameters, experience: Experience) -> Propagation:
    """The posterior of the customers' log profiles."""
    log_between = log_covariance(parameters)
    log_mean = np.log(parameters.mean) - np.diag(log_between) / 2
    claims, expected = experience.total_claims, experience.total_expected
    return Propagation.run(claims, expected, log_mean, log_between)


def from_other_products(parameters: Parameters, experience: Experience) -> tuple[Floats, Floats]:
    """log(θ̂/θ₀) and the variance of log Θ, each product's without its own claims, both (K, I)."""
    mean, variance = propagate(parameters, experience).cavities()
    is_linked = np.count_nonzero(parameters.between, axis=1)[:, None] > 1
    log_score = mean + variance / 2 - np.log(parameters.mean)[:, None]
    is_uniform = np.diag(parameters.between)[:, None] == 0
    return np.where(is_linked, log_score, 0), np.where(is_uniform, 0, variance)


def valid_lognormal(parameters: Parameters, findings: Findings) -> Parameters:
    """The nearest parameters that lognormal profiles can have, with a finding if they differ."""
    log_between = log_covariance(parameters)
    if is_covariance(log_between):
        return parameters
    between = np.outer(parameters.mean, parameters.mean) * np.expm1(nearest_covariance(log_between))
    findings.add(
        "invalid_covariance",
        "No lognormal profiles have the supplied `between`. The nearest that they can have "
        f"moves no entry by more than {np.abs(between - parameters.between).max():.2g}. "
        "The static model would use it as it is.",
    )
    return replace(parameters, between=between)


def _at_book_level(parameters: Parameters, book: Experience, findings: Findings) -> Parameters:
    """Move the mean of each product whose prospects' scores clearly miss its total."""
    drawn = calibration_sample(book)

    def ratios_at(tried: Parameters) -> tuple[Floats, Floats]:
        scores = tried.mean[:, None] * np.exp(from_other_products(tried, drawn)[0])
        return level_ratios(book, drawn, scores)

    ratios, errors = ratios_at(parameters)
    is_off = np.abs(ratios - 1) > np.maximum(_LEVEL_TOLERANCE, _LEVEL_ERRORS * errors)
    if not is_off.any():
        return parameters
    for k in np.flatnonzero(is_off):
        findings.add(
            "level_corrected",
            f"The lognormal model's scores added up to {ratios[k]:.0%} of the claims, so its mean "
            "was moved to match them.",
            book.products[k],
        )
    parameters = scaled(parameters, 1 / ratios**is_off)
    return scaled(parameters, 1 / ratios_at(parameters)[0] ** is_off)


def log_covariance(parameters: Parameters) -> Floats:
    """Σ, the covariance of the log profiles, (K, K)."""
    ratio = 1 + parameters.between / np.outer(parameters.mean, parameters.mean)
    return np.asarray(np.log(np.maximum(ratio, _LEAST_RATIO)))
