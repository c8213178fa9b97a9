"""Correlations between the products' risk profiles, with standard errors."""

import numpy as np
import pandas as pd

from crosscred.arrays import Floats
from crosscred.credibility._experience import Experience
from crosscred.credibility._parameters import Parameters
from crosscred.credibility._protocol import Model
from crosscred.credibility._repair import to_correlation
from crosscred.credibility._weighted import Margins


def correlations(model: Model, experience: Experience) -> pd.DataFrame:
    """A row for each ordered pair of products, with the number of customers who have held both.

    The standard error is null where the covariance was supplied or held at zero.
    """
    experience = experience.of_products(model.products)
    products = pd.Index(model.products, dtype="str")
    pairs = np.nonzero(~np.eye(len(products), dtype=bool))
    return pd.DataFrame(
        {
            "model": model.name,
            "product": products[pairs[0]],
            "other_product": products[pairs[1]],
            "correlation": to_correlation(model.parameters.between)[pairs],
            "standard_error": _standard_errors(model.parameters, experience)[pairs],
            "customers": experience.joint_holders[pairs],
        }
    )


def _standard_errors(parameters: Parameters, experience: Experience) -> Floats:
    """The delta method on τₖₗ / √(τₖₖτₗₗ), (K, K).

    The three standard errors are the model's own. How the three errors move together is not
    stored, and is taken from the customers' influence on the `weighted` estimates.
    """
    variance, errors = np.diag(parameters.between), parameters.standard_error("between")
    correlation = to_correlation(parameters.between)
    margins = Margins.at(experience, parameters.mean, variance)
    is_estimated = np.isfinite(errors) & (np.outer(variance, variance) > 0)
    result = np.full_like(errors, np.nan)
    for k, other in np.argwhere(np.triu(is_estimated & (experience.joint_holders > 1), 1)):
        slopes = {
            (k, other): 1 / np.sqrt(variance[k] * variance[other]),
            (k, k): -correlation[k, other] / (2 * variance[k]),
            (other, other): -correlation[k, other] / (2 * variance[other]),
        }
        total = np.zeros(len(experience.customers))
        for entry, slope in slopes.items():
            _, influence = margins.covariance(*entry)
            total += slope * errors[entry] * influence / (np.linalg.norm(influence) or 1)
        result[k, other] = result[other, k] = np.linalg.norm(total)
    return result
