"""A new product shares another's hidden risk, until its own claims show otherwise."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from crosscred import regression
from crosscred.core import Findings, suggest
from crosscred.credibility._experience import Experience
from crosscred.credibility._model import Model
from crosscred.credibility._parameters import Parameters

_TYPICAL_DEPARTURE = 0.25
"""How far from 1 the slope of a product's claims on the borrowed scores is taken to be."""
_POWER = "prospect_power"
_UNRANKED = ("too_little_experience", "no_heterogeneity", "no_signal")
"""The findings which say that a product's prospects are not ranked."""


def share_hidden_risk(model: Model, book: Experience, like: Mapping[str, str]) -> Model:
    """Return the model in which each product that is named borrows the other's covariances.

    Its holders are scored with them from their other products, and its claims are regressed on
    those scores. If the two are alike, the slope is 1. The product's own estimates get the
    credibility of that slope, which grows with its claims, and sooner if it is far from 1.

    Args:
        model: As it was estimated on the book.
        book: The experience.
        like: For each new product, the one that it is like. That is never a new one itself.
    """
    for product, other in sorted(like.items()):
        if other in model.products:
            model = _share(model, book, product, other)
            continue
        findings = Findings(model.findings)
        findings.add(
            "like_unknown",
            f"like names {other!r}, which has no experience, so nothing is borrowed. "
            f"{suggest(other, model.products)}",
            product,
        )
        model = replace(model, findings=tuple(findings))
    return model


def _share(model: Model, book: Experience, product: str, other: str) -> Model:
    own = model.parameters.widened(tuple(sorted({*model.products, product})))
    k = own.products.index(product)
    borrowed = _as_twin(own, k, own.products.index(other))
    slope, noise = _measure_slope(_with(model, borrowed), book.of_products(own.products), k)
    shrunk = regression.shrink(np.array([slope - 1]), np.array([noise]), _TYPICAL_DEPARTURE)
    [credibility], is_other = shrunk.credibility, np.arange(len(own.products)) != k
    is_linked = own.between[k, is_other].any()
    if not is_linked:  # its covariances were held at 0, which is no estimate: the slope gives one
        share = np.clip(slope, 0, 1)
        between = borrowed.between * np.outer(*[np.where(is_other, 1, share)] * 2)
        between[k, k] = max(between[k, k], own.between[k, k])
        own = replace(own, between=between, persistence=borrowed.persistence)
    blend = {
        name: credibility * getattr(own, name) + (1 - credibility) * getattr(borrowed, name)
        for name in ("between", "persistence")
    }
    if _POWER in own.extras:
        power = credibility * own.extra(_POWER) + (1 - credibility) * borrowed.extra(_POWER)
        own = own.with_extras(**{_POWER: power})
    findings = Findings(
        finding
        for finding in model.findings
        if not (finding.product == product and finding.check_name in _UNRANKED)
    )
    evidence = "Its own claims say nothing about that yet."
    if np.isfinite(noise):
        evidence = (
            f"Its own claims follow the borrowed scores with a slope of {slope:z.2f} (standard "
            f"error {np.sqrt(noise):.2f}), where 1 is alike, and have a weight of "
            f"{credibility:.0%}."
        )
    findings.add(
        "shared_risk", f"It is taken to have the hidden risk of {other}. {evidence}", product
    )
    return replace(_with(model, replace(own, **blend)), findings=tuple(findings))


def _with(model: Model, parameters: Parameters) -> Model:
    """The model with the nearest parameters that it can use."""
    return replace(model, parameters=model.from_parameters(parameters, Findings()).parameters)


def _as_twin(parameters: Parameters, k: int, other: int) -> Parameters:
    """The parameters under which Θ on product k is that on the other, scaled to its own mean."""
    source = np.where(np.arange(len(parameters.products)) == k, other, range(len(parameters.mean)))
    pairs, scale = np.ix_(source, source), parameters.mean / parameters.mean[source]
    if _POWER in parameters.extras:
        parameters = parameters.with_extras(**{_POWER: parameters.extra(_POWER)[source]})
    return replace(
        parameters,
        between=parameters.between[pairs] * np.outer(scale, scale),
        persistence=parameters.persistence[pairs],
    )


def _measure_slope(model: Model, book: Experience, k: int) -> tuple[float, float]:
    """The slope of the product's claims on its scores from the others, and its variance."""
    holders = book.of_customers(book.has_held[k])
    claims, expected = holders.total_claims[k], holders.total_expected[k]
    if not claims.any():
        return 1.0, np.inf
    seen = holders.hiding(pd.Index(book.products) == book.products[k])
    scores = model.predict(seen).risk_profile[k]
    x = scores / np.average(scores, weights=expected) - 1
    due = expected * claims.sum() / expected.sum()
    if (information := due @ x**2) < 1e-9:
        return 1.0, np.inf
    slope = claims @ x / information
    residuals = x * (claims - due * (1 + slope * x))
    noise = max(residuals @ residuals, (due * (1 + x)) @ x**2) / information**2
    return float(slope), float(noise)
