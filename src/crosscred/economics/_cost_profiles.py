"""From a risk profile, which multiplies the counted claims, to a multiple of the whole cost."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from crosscred.columnar import PAIR, Floats, rank
from crosscred.credibility import RiskProfiles, Severity
from crosscred.economics._risk_models import FREQUENCY
from crosscred.economics._settings import Terms
from crosscred.regression import Regression


def to_profiles(table: pd.DataFrame) -> RiskProfiles:
    """Return the table `risk_profiles` as arrays."""
    (customer, customers), (product, products) = rank(table["customer_id"]), rank(table["product"])
    shape = len(products), len(customers)
    scores, deviations = np.ones(shape), np.zeros(shape)
    scores[product, customer] = table["risk_profile"]
    deviations[product, customer] = table["risk_profile_sd"]
    return RiskProfiles(pd.Index(customers, dtype="str"), tuple(products), scores, deviations)


def without_supplied(severity: Severity, terms: Mapping[str, Terms]) -> Severity:
    """Return the model without the products whose severity the user gives, which stands."""
    supplied = [product for product, configured in terms.items() if configured.severity]
    return replace(severity, parameters=severity.parameters.drop(supplied, errors="ignore"))


def score_costs(
    severity: Severity, observations: pd.DataFrame, risk_profiles: pd.DataFrame
) -> pd.DataFrame:
    """Return the table `cost_profiles`."""
    costs = severity.predict(severity.losses(observations), to_profiles(risk_profiles)).to_table()
    return costs.rename(columns=lambda name: name.replace("risk_", "cost_"))


def with_cost_only(models: Iterable[Regression], shares: Mapping[str, float]) -> list[Regression]:
    """Return the models with each frequency raised from the counted claims to all of them."""
    return [
        model.scaled(1 / (1 - shares.get(model.product, 0))) if model.target == FREQUENCY else model
        for model in models
    ]


def whole_profile(counted: Floats, cost_only_share: Floats | float, mean: Floats | float) -> Floats:
    """The profile of all claims, where those that only cost stay at the holders' mean."""
    return np.asarray(counted + cost_only_share * (mean - counted))


def holders_profiles(cost_profiles: pd.DataFrame, cost_levels: pd.DataFrame) -> pd.DataFrame:
    """Return as `cost_profile` what multiplies a holder's counted claims and mean amount."""
    levels = cost_levels.set_index("product").reindex(cost_profiles["product"])
    of_claims, of_cost, mean = (
        levels[name].fillna(0).to_numpy(float)
        for name in ("cost_only_share", "cost_only_cost_share", "mean_profile")
    )
    whole = whole_profile(cost_profiles["cost_profile"].to_numpy(), of_cost, mean)
    return cost_profiles[PAIR].assign(cost_profile=whole / (1 - of_claims))
