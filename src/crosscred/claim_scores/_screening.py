"""A quick ranking of every scale, with the a priori fit as offset and on pooled cells."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from crosscred.claim_scores._effects import Basis
from crosscred.claim_scores._histories import Histories
from crosscred.claim_scores._panel import Panel
from crosscred.claim_scores._scale import Scale
from crosscred.claim_scores._settings import FORMS, Form, Method
from crosscred.columnar import Bools, Floats

_BATCH_NUMBERS = 2**19
_MAX_STEPS = 30
_RIDGE = 0.1


def screen(product: str, past: Panel, held_out: Panel, method: Method) -> dict[Form, Floats]:
    """For each form of effect, every candidate's ratio Gini on the held-out rows, (candidates,).

    It is NaN where a level is thin. The effect is a Poisson fit to the past rows. Both panels are
    priced and have a claim.
    """
    max_level = max(scale.top_level for scale in method.candidates)
    histories = Histories.of(product, [past, held_out], max_level)
    ginis: dict[Form, list[Floats]] = {form: [] for form in FORMS}
    for scales in _batches(method.candidates, max(_BATCH_NUMBERS // histories.width, 1)):
        (claims, expected, exposure), (later_claims, later_expected, _) = histories.totals(scales)
        scores = Basis(scales[0], method.effect).fine_scores
        allowed = _has_no_thin_level(scales, scores, exposure, method.min_level_share)
        for form, batches in ginis.items():
            effects = _fit(Basis(scales[0], form)(scores), claims[allowed], expected[allowed])
            if method.monotone:
                effects = np.minimum.accumulate(effects, axis=1)
            gini = np.full(len(scales), np.nan)
            gini[allowed] = _ratio_gini(effects, later_claims[allowed], later_expected[allowed])
            batches.append(gini)
    return {form: np.concatenate(batches) for form, batches in ginis.items()}


def _batches(scales: Sequence[Scale], size: int) -> Iterator[list[Scale]]:
    for _, alike in groupby(scales, key=lambda scale: scale.top_level):
        run = list(alike)
        yield from (run[start : start + size] for start in range(0, len(run), size))


def _has_no_thin_level(
    scales: Sequence[Scale], scores: Floats, exposure: Floats, least_share: float
) -> Bools:
    levels = np.array([s.by_level(scores, row) for s, row in zip(scales, exposure, strict=True)])
    return np.asarray(levels.min(axis=1) >= least_share * levels.sum(axis=1))


def _fit(columns: Floats, claims: Floats, expected: Floats) -> Floats:
    """Newton's method for all scales at once: from (scales, quarters) totals to log effects."""
    design = np.column_stack([np.ones(len(columns)), columns])
    size = design.shape[1]
    products = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)
    coefficients = np.zeros((len(claims), size))
    for _ in range(_MAX_STEPS):
        mean = expected * np.exp(coefficients @ design.T)
        score = (claims - mean) @ design - _RIDGE * coefficients
        information = (mean @ products).reshape(-1, size, size) + _RIDGE * np.eye(size)
        step = np.linalg.solve(information, score[:, :, None])[:, :, 0]
        longest = np.abs(step).max(axis=1, keepdims=True)
        coefficients += step / np.maximum(longest, 1)
        if (longest < 1e-6).all():
            break
    return np.asarray(coefficients @ design.T)


def _ratio_gini(effects: Floats, claims: Floats, expected: Floats) -> Floats:
    """Each scale's ratio Gini, from (scales, quarters). Of a tie, the higher score is better."""
    order = np.argsort(effects[:, ::-1], axis=1, kind="stable")
    claims, expected = (
        np.take_along_axis(totals[:, ::-1], order, axis=1) / totals.sum(axis=1, keepdims=True)
        for totals in (claims, expected)
    )
    return np.asarray(1 - np.sum(expected * (2 * claims.cumsum(axis=1) - claims), axis=1))
