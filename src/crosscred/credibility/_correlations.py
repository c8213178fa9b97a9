"""Correlations between the products' risk profiles, with standard errors."""

import numpy as np
import pandas as pd

from crosscred.credibility._experience import Experience
from crosscred.credibility._model import Model
from crosscred.credibility._repair import to_correlation


def correlations(model: Model, experience: Experience) -> pd.DataFrame:
    """A row for each ordered pair of products, with the number of customers who have held both.

    The standard error is null where the covariance was supplied or held at zero.
    """
    experience = experience.of_products(model.products)
    products = pd.Index(model.products, dtype="str")
    pairs = np.nonzero(~np.eye(len(products), dtype=bool))
    errors = model.parameters.standard_errors.get("correlation")
    return pd.DataFrame(
        {
            "model": model.name,
            "product": products[pairs[0]],
            "other_product": products[pairs[1]],
            "correlation": to_correlation(model.parameters.between)[pairs],
            "standard_error": np.nan if errors is None else errors[pairs],
            "customers": experience.joint_holders[pairs],
        }
    )
