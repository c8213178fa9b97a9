"""The true values behind a simulated book, and what a buyer in the coming year would bring."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Floats
from crosscred.simulate._catalogue import CHANNEL_ODDS
from crosscred.simulate._population import GLASS_SIZE, Population
from crosscred.simulate._prices import price_level

_COMING_YEAR = 15 + np.arange(365)
"""A buyer's days of cover, counted from the data's last day."""


@dataclass(frozen=True, eq=False)
class Truth:
    """What the data only hints at.

    Attributes:
        products: The K names, in the order of `mean` and `between`.
        mean: (K,) θ₀. A fitted λ absorbs it, so fitted profiles are near the true ones over θ₀.
        between: (K, K) T, the covariance of the lognormal profiles.
        risks: One row for each customer and product, held or not: customer_id, product, is_held
            (on the last day), risk_profile, expected_claims (a priori, a year, without storms
            and glass), severity (ultimate and a priori) and premium (the tariff's), both at the
            last day's prices.
            take_up_phone, take_up_email and take_up_without_contact are the chances of a sale
            within three months. first_year_premium and expected_cost, which includes those,
            are for a full year of cover that starts in the coming month.
        population: The simulator's state, for this project's benchmarks. Its form may change.
    """

    products: tuple[str, ...]
    mean: Floats
    between: Floats
    risks: pd.DataFrame
    population: Population | None = field(default=None, repr=False)


def risk_columns(people: Population, is_held: Bools) -> dict[str, Floats | Bools]:
    """The figures of `Truth.risks`, each (I, K)."""
    return {
        "is_held": is_held,
        "risk_profile": people.risk_profile,
        "expected_claims": people.frequency,
        "severity": people.severity,
        "premium": people.premium,
        **{f"take_up_{name}": people.take_up[..., c] for c, name in enumerate(CHANNEL_ODDS)},
        "take_up_without_contact": np.broadcast_to(
            people.take_up_without_contact[:, None], is_held.shape
        ),
        "first_year_premium": first_year_premium(people),
        "expected_cost": expected_cost(people),
    }


def first_year_premium(people: Population) -> Floats:
    """(I, K) what a buyer would be charged."""
    level = float(price_level(people.features.premium_inflation, _COMING_YEAR)[0])
    return people.premium * people.bonus * (level * (1 - people.features.newcomer_discount))


def expected_cost(people: Population) -> Floats:
    """(I, K) the ultimate cost to expect of a buyer's first year."""
    level = float(price_level(people.features.inflation, _COMING_YEAR).mean())
    claims = people.frequency * people.cost_profile + people.storm_frequency
    claims += GLASS_SIZE * people.glass_frequency
    return claims * people.severity * level
