"""What the history on each product adds to each score."""

import numpy as np
import pandas as pd

from crosscred.credibility._experience import Experience
from crosscred.credibility._model import Model


def contributions(model: Model, experience: Experience) -> pd.DataFrame:
    """Split each score, less the model's mean, over the products that the customer has held.

    What the model's own effects leave over, because a score was floored or because products
    interact, is shared among them in proportion to their size.

    Returns:
        customer_id, product, from_product and contribution.
    """
    experience = experience.of_products(model.products)
    has_held = np.broadcast_to(
        experience.has_held[:, None], (len(model.products), *experience.has_held.shape)
    )
    effects = model.effects(experience).reshape(has_held.shape) * has_held
    effects *= ~model.is_flat(experience)
    left_over = (
        model.predict(experience).risk_profile
        - model.parameters.mean[:, None]
        - effects.sum(axis=0)
    )
    sizes = np.abs(effects)
    effects += left_over * sizes / np.where(sizes.any(axis=0), sizes.sum(axis=0), 1)
    customer, product, source = np.nonzero(has_held.T)
    products = pd.Index(model.products, dtype="str")
    return pd.DataFrame(
        {
            "customer_id": experience.customers[customer],
            "product": products[product],
            "from_product": products[source],
            "contribution": effects[source, product, customer],
        }
    )
