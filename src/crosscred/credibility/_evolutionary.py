"""Credibility with a lasting part of risk, which products share, and a passing part."""

from dataclasses import replace

import numpy as np

from crosscred.columnar import Floats
from crosscred.core import Findings
from crosscred.credibility._calibration import calibration_sample, fit_power, level_ratios, scaled
from crosscred.credibility._dispersion import dispersions, in_clusters
from crosscred.credibility._experience import Experience
from crosscred.credibility._history_weights import Outcome, OwnHistory, Weights, fit_weights
from crosscred.credibility._lognormal import from_other_products, valid_lognormal
from crosscred.credibility._model import Model
from crosscred.credibility._pairwise import estimate_pairwise
from crosscred.credibility._parameters import Parameters
from crosscred.credibility._training import Training

_PERIODS_PREDICTED = 4
"""The weights are fitted on at most so many of the latest periods."""


class Evolutionary(Model):
    """Other products give a prior for the profile, and the product's own claims update it.

    The prior is the lognormal model's score, from all years alike and from claims counted in
    clusters of σ²/θ₀. It is raised to the power `prospect_power`, and is a prospect's score. The
    update weighs a holder's own claims by their age and by the customer's size.
    """

    name = "evolutionary"

    @classmethod
    def _estimate(cls, training: Training, estimator: str, findings: Findings) -> Parameters:
        book = training.experience
        dispersion = dispersions(book)
        clustered = replace(training, experience=in_clusters(book, dispersion))
        parameters = estimate_pairwise(clustered, findings)
        errors = {**parameters.standard_errors, "within": np.full(len(dispersion), np.nan)}
        parameters = replace(
            parameters, within=parameters.mean * dispersion, standard_errors=errors
        )
        drawn = calibration_sample(book)
        parameters = _calibrated(parameters, book, drawn)
        if training.is_for_prospects:
            return parameters
        return parameters.with_extras(**_fit_weights(parameters, drawn))

    @classmethod
    def _check_supplied(cls, parameters: Parameters, findings: Findings) -> Parameters:
        return valid_lognormal(parameters, findings)

    def _score(self, batch: Experience) -> tuple[Floats, Floats]:
        parameters, dispersion = self.parameters, _dispersion(self.parameters)
        others = from_other_products(parameters, in_clusters(batch, dispersion))
        mean, relative = _prior(parameters, *others)
        scores, variances = mean.copy(), relative * mean**2
        extras = np.array([parameters.extra(name) for name in Weights._fields])
        for k, has_held in enumerate(batch.has_held):
            if parameters.between[k, k] > 0:
                history = OwnHistory.of(batch, k, has_held, mean, relative)
                weights = Weights(*extras[:, k]).per_claim(dispersion[k])
                scores[k, has_held], variances[k, has_held] = history.posterior(weights)
        return scores, variances


def _dispersion(parameters: Parameters) -> Floats:
    return np.maximum(parameters.within / parameters.mean, 1)


def _prior(parameters: Parameters, log_score: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The profile from other products, and its variance over its square, both (K, B)."""
    power = parameters.extra("prospect_power")[:, None]
    return parameters.mean[:, None] * np.exp(power * log_score), np.expm1(variance)


def _calibrated(parameters: Parameters, book: Experience, drawn: Experience) -> Parameters:
    """Fit each product's power, and then the mean at which its scores add up to its claims."""
    clustered = in_clusters(drawn, _dispersion(parameters))
    others = from_other_products(parameters, clustered)
    powers = map(fit_power, drawn.total_claims, drawn.total_expected, others[0])
    parameters = parameters.with_extras(prospect_power=np.array([*powers]))
    parameters = scaled(
        parameters, 1 / level_ratios(book, drawn, _prior(parameters, *others)[0])[0]
    )
    # A product's mean bears on what its claims say of the others, so the level is set once more.
    scores, _ = _prior(parameters, *from_other_products(parameters, clustered))
    return scaled(parameters, 1 / level_ratios(book, drawn, scores)[0])


def _fit_weights(parameters: Parameters, drawn: Experience) -> dict[str, Floats]:
    """Each product's `Weights`, from predicting each period from those before it."""
    dispersion, periods = _dispersion(parameters), len(drawn.periods)
    outcomes: list[list[Outcome]] = [[] for _ in drawn.products]
    for j in range(max(periods - _PERIODS_PREDICTED, 1), periods):
        past = drawn.of_periods(slice(j))
        prior = _prior(parameters, *from_other_products(parameters, in_clusters(past, dispersion)))
        for k, stays in enumerate(past.has_held & (drawn.expected[j] > 0)):
            if parameters.between[k, k] > 0:
                history = OwnHistory.of(past, k, stays, *prior)
                outcome = Outcome(history, drawn.claims[j, k, stays], drawn.expected[j, k, stays])
                outcomes[k].append(outcome)
    fitted = np.array([*map(fit_weights, outcomes, dispersion)])
    return dict(zip(Weights._fields, fitted.T, strict=True))
