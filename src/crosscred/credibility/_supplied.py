"""Models whose parameters come from a study of other data."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from crosscred.arrays import Floats
from crosscred.credibility._parameters import Parameters
from crosscred.credibility._protocol import Model
from crosscred.credibility._registry import model_class
from crosscred.credibility._repair import is_covariance, nearest_covariance
from crosscred.errors import ConfigError
from crosscred.findings import Findings


def supplied(
    model: str,
    products: Sequence[str],
    mean: ArrayLike | None,
    within: ArrayLike | None,
    between: ArrayLike,
    persistence: ArrayLike | None = None,
) -> Model:
    """A model with the given parameters.

    Args:
        model: Its name. "auto" means lagged if there is a persistence, and static otherwise.
        products: The order of the entries in the other arguments, (K,).
        mean: θ₀, (K,). None for ones.
        within: σ², (K,). None for ones.
        between: T, (K, K). If it is no valid covariance, the nearest is used, with a warning.
        persistence: ρ, (K, K), or (K,) with a value for each product.

    Raises:
        ConfigError: A shape or a value is impossible.
    """
    if model == "auto":
        model = "static" if persistence is None else "lagged"
    if not len(products) or len(set(products)) < len(products):
        raise _mistake("products", f"must name each product once, but is {list(products)}")
    size, order = len(products), np.argsort(products)
    square = np.ix_(order, order)
    findings = Findings()
    parameters = Parameters(
        tuple(sorted(products)),
        _positive("mean", mean, size)[order],
        _positive("within", within, size)[order],
        _between(between, size, findings)[square],
        None if persistence is None else _persistence(persistence, size)[square],
    )
    return model_class(model).from_parameters(parameters, findings)


def _mistake(name: str, problem: str) -> ConfigError:
    return ConfigError(f"In the credibility parameters, `{name}` {problem}.")


def _array(name: str, values: ArrayLike, *shapes: tuple[int, ...]) -> Floats:
    wanted = " or ".join(" rows of ".join(map(str, shape)) + " numbers" for shape in shapes)
    mistake = _mistake(name, f"must be {wanted}, to match `products`, but is {values!r}")
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise mistake from None
    if array.shape not in shapes or not np.isfinite(array).all():
        raise mistake
    return array


def _positive(name: str, values: ArrayLike | None, size: int) -> Floats:
    vector = np.ones(size) if values is None else _array(name, values, (size,))
    if (vector <= 0).any():
        raise _mistake(name, f"must be above zero, but is {vector.tolist()}")
    return vector


def _between(values: ArrayLike, size: int, findings: Findings) -> Floats:
    between = _array("between", values, (size, size))
    if not np.allclose(between, between.T):
        raise _mistake("between", f"must be symmetric, but is {between.tolist()}")
    if (np.diag(between) < 0).any():
        raise _mistake("between", "has a negative variance on its diagonal")
    if is_covariance(between):
        return between
    valid = nearest_covariance(between)
    findings.warn(
        "invalid_covariance",
        "The supplied `between` is not a valid covariance matrix: its smallest eigenvalue is "
        f"{np.linalg.eigvalsh(between)[0]:.2g}. The nearest valid one with the same variances is "
        f"used, which moves no entry by more than {np.abs(valid - between).max():.2g}.",
    )
    return valid


def _persistence(values: ArrayLike, size: int) -> Floats:
    persistence = _array("persistence", values, (size, size), (size,))
    if (np.abs(persistence) > 1).any():
        raise _mistake("persistence", f"must lie between -1 and 1, but is {persistence.tolist()}")
    return persistence if persistence.ndim == 2 else np.repeat(persistence[:, None], size, axis=1)
