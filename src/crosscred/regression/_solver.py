"""Maximum likelihood with glum, with a normal prior on chosen coefficients."""

import warnings
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import logit
from threadpoolctl import ThreadpoolController

from crosscred.arrays import Bools, Floats
from crosscred.regression._model import Family, mean_of

_ALIASED = 1e-9
_LARGEST_DENSE = 20_000_000


@dataclass(frozen=True)
class Solution:
    """Coefficients, their standard errors at dispersion 1, and whether the score is zero there."""

    coefficients: Floats
    standard_errors: Floats
    has_converged: bool


def independent_columns(matrix: sparse.csr_array, weight: Floats) -> Bools:
    """Which columns add something to those before them, by Cholesky elimination in order."""
    gram = _sandwich(matrix, weight)
    size = gram.diagonal().copy()
    is_kept = np.zeros(len(gram), dtype=bool)
    for column in range(len(gram)):
        if gram[column, column] > _ALIASED * size[column]:
            is_kept[column] = True
            rest = gram[column:, column]
            gram[column:, column:] -= np.outer(rest, rest / rest[0])
    return is_kept


def solve(
    matrix: sparse.csr_array, response: Floats, weight: Floats, family: Family, is_shrunk: Bools
) -> Solution:
    """Fit the mean response. The first column is the intercept; shrunk columns have prior N(0, 1).

    Args:
        matrix: (cells, columns), of full rank.
        response: (cells,) the mean in each cell.
        weight: (cells,) exposure, claims or contacts.
        family: The distribution, with a log or logit link.
        is_shrunk: (columns,)
    """
    average = np.average(response, weights=weight)
    coefficients = np.zeros(matrix.shape[1])
    coefficients[0] = logit(average) if family == "binomial" else np.log(average)
    if matrix.shape[1] > 1 and np.ptp(response):  # else the intercept is the whole answer
        try:
            coefficients = _run_glum(matrix[:, 1:], response, weight, family, is_shrunk[1:])
        except (np.linalg.LinAlgError, ValueError):  # a diverging fit ends singular or infinite
            return Solution(coefficients, np.full(len(coefficients), np.inf), has_converged=False)
    mean = mean_of(matrix @ coefficients, family)
    if family == "gamma":
        residual, curvature = response / mean - 1, np.ones(len(mean))
    else:
        residual, curvature = response - mean, mean * (1 - mean) if family == "binomial" else mean
    score = matrix.T @ (weight * residual) - is_shrunk * coefficients
    information = _sandwich(matrix, weight * curvature) + np.diag(is_shrunk)
    values, vectors = np.linalg.eigh(information)
    covariance = (vectors / np.maximum(values, 1e-12)) @ vectors.T
    # The Newton decrement: the squared distance to the optimum, in standard errors.
    return Solution(coefficients, np.sqrt(covariance.diagonal()), score @ covariance @ score < 1e-4)


def _run_glum(
    matrix: sparse.csr_array, response: Floats, weight: Floats, family: Family, is_shrunk: Bools
) -> Floats:
    regressor, threads = _load_glum()
    model = regressor(
        family=family,
        alpha=1 / weight.sum(),  # glum penalises the mean deviance, not the sum
        l1_ratio=0,
        P2=is_shrunk.astype(float),
        solver="irls-ls",
        gradient_tol=1e-10,
        step_size_tol=1e-9,  # on a million cells, rounding keeps the gradient above its tolerance
        max_iter=100,
    )
    is_small = matrix.shape[0] * matrix.shape[1] <= _LARGEST_DENSE
    # Convergence is judged from the score. Threads would add up in a different order each time.
    with warnings.catch_warnings(action="ignore"), threads.limit(limits=1):
        model.fit(matrix.toarray() if is_small else sparse.csc_matrix(matrix), response, weight)
    return np.concatenate([[model.intercept_], model.coef_])


@cache
def _load_glum() -> tuple[Any, ThreadpoolController]:
    from glum import GeneralizedLinearRegressor  # slow to import, and only a fit needs it

    return GeneralizedLinearRegressor, ThreadpoolController()


def _sandwich(matrix: sparse.csr_array, weight: Floats) -> Floats:
    return np.asarray((matrix.T @ matrix.multiply(weight[:, None])).toarray())
