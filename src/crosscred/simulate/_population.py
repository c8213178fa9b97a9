"""The customers, and what each would cost, pay and accept on every product, held or not."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from crosscred.columnar import Bools, Floats, Ints
from crosscred.simulate._catalogue import (
    CHANNEL_ODDS,
    NEW_PRODUCT,
    PRODUCTS,
    Product,
    hidden_risk,
)
from crosscred.simulate._features import Features
from crosscred.simulate._storms import CLAIMS_A_STORM, POSTCODES

REGIONS = ("capital", "east", "north", "south", "west")
DISTRICTS = tuple(f"{region}_{number:02}" for region in REGIONS for number in range(1, 13))
COVERS = ("basic", "standard", "plus")
COVER_SHARES = (0.3, 0.45, 0.25)
VEHICLE_SHARES = (0.15, 0.25, 0.3, 0.2, 0.1)
_LOSS_RATIO = 0.8
"""The a priori cost of claims as a share of the premium, as in chapter 5 of Thuring (2012)."""
PERILS = ("damage", "theft", "fire", "glass")
_PERIL_SHARES, _PERIL_SLOPES = np.array([0.5, 0.25, 0.25]), np.array([0, 1, -1])
"""Of all perils but glass: their shares of the claims, and how density acts on each."""
GLASS_SIZE = 0.3
"""A glass claim's mean amount, as a share of any other's."""
_DISTRICT_SD = 0.15
_WIDEST_DENSITY = 1.75
_RECORD_YEARS = 5
_PURCHASES_A_YEAR = 0.075
"""Without a contact, for each product of three."""
_DECISION_YEARS = (91.3 - 11) / 365
"""Cover starts within three months if it is bought in this time: it waits 11 days on average."""


@dataclass(frozen=True, eq=False)
class Population:
    """I customers and K products. The fields are drawn, and the properties follow from them.

    Every rating factor acts as a multiplier. Amounts are at the prices of the data's last day.

    Attributes:
        age: (I,) in years. It does not advance, which keeps the book's mix steady.
        region: (I,) a place in `REGIONS`.
        district: (I,) a place in `DISTRICTS`.
        district_effect: (I,) on the frequency.
        postcode: (I,) a place in `POSTCODES`.
        density: (I,) of the customer's area, standardised.
        may_contact: (I,) whether the customer has consented.
        eagerness: (I,) with a mean of 1.
        vehicle_group: (I,) from 1 to 5; it bears on motor alone.
        cover: (I, K) a place in `COVERS`.
        price_noise: (I, K) on the premium.
        risk_profile: (I, K) Θ, independent of the fields above.
        claim_record: (I, K) claims with the previous insurer, over an average customer's.
    """

    products: tuple[Product, ...]
    features: Features
    age: Ints
    region: Ints
    district: Ints
    district_effect: Floats
    postcode: Ints
    density: Floats
    may_contact: Bools
    eagerness: Floats
    vehicle_group: Ints
    cover: Ints
    price_noise: Floats
    risk_profile: Floats
    claim_record: Floats

    @classmethod
    def draw(cls, rng: np.random.Generator, size: int, count: int, features: Features) -> Self:
        """Independent customers, with the first `count` products and perhaps a new one."""
        products = (*PRODUCTS[:count], NEW_PRODUCT) if features.new_product else PRODUCTS[:count]
        shape = size, len(products)
        age = (18 + 68 * rng.beta(2, 2.4, size)).astype(np.int64)
        region = rng.choice(len(REGIONS), size, p=[0.3, 0.15, 0.12, 0.2, 0.23])
        vehicle_group = 1 + rng.choice(len(VEHICLE_SHARES), size, p=VEHICLE_SHARES)
        cover = rng.choice(len(COVERS), shape, p=COVER_SHARES)
        price_noise = rng.uniform(0.95, 1.05, shape)
        mean, loadings = hidden_risk(len(products))
        normal = rng.standard_normal((size, loadings.shape[1])) @ loadings.T

        [feature_rng] = rng.spawn(1)  # so that a seed's customers are the same with any features
        address = (region + feature_rng.random(size)) / len(REGIONS)
        district = (address * len(DISTRICTS)).astype(np.int64)
        district_sd = _DISTRICT_SD if features.rare_claims else 0
        people = cls(
            products=products,
            features=features,
            age=age,
            region=region,
            district=district,
            district_effect=feature_rng.lognormal(0, district_sd, len(DISTRICTS))[district],
            postcode=(address * len(POSTCODES)).astype(np.int64),
            density=feature_rng.spawn(1)[0].uniform(-1, 1, size).round(2) * _WIDEST_DENSITY,
            may_contact=rng.random(size) < 0.85,
            eagerness=feature_rng.lognormal(
                -(features.warm_leads**2) / 2, features.warm_leads, size
            ),
            vehicle_group=vehicle_group,
            cover=cover,
            price_noise=price_noise,
            risk_profile=mean * np.exp(normal - (loadings**2).sum(axis=1) / 2),
            claim_record=np.broadcast_to(1.0, shape),
        )
        if not features.bonus_transfer:
            return people
        a_priori = _RECORD_YEARS * people.frequency
        claims = feature_rng.poisson(a_priori * people.risk_profile)
        return replace(people, claim_record=claims / (a_priori * mean))

    @cached_property
    def relative_risk(self) -> Floats:
        """(I, K) Θ over its mean."""
        return np.asarray(self.risk_profile / hidden_risk(len(self.products))[0])

    @cached_property
    def frequency(self) -> Floats:
        """(I, K) λ for a year of cover, without storms and glass."""
        decades = self._decades
        motor = 0.04 * decades**2 - 0.08 * decades + 0.12 * (self.vehicle_group[:, None] - 3)
        is_motor = np.array([product.name == "motor" for product in self.products])
        return np.asarray(
            np.array([product.frequency for product in self.products])
            * np.array([1.25, 1.0, 0.85, 0.95, 0.9])[self.region, None]
            * np.array([0.8, 1.0, 1.2])[self.cover]
            * np.exp(np.where(is_motor, motor, -0.07 * decades))
            * (self.district_effect[:, None] / (1 + self.features.rare_claims))
            * self.peril_mix.sum(axis=1, keepdims=True)
        )

    @cached_property
    def peril_mix(self) -> Floats:
        """(I, 3) each peril but glass, as a multiple of the frequency at the average density."""
        slopes = self.features.perils * _PERIL_SLOPES
        return np.asarray(_PERIL_SHARES * np.exp(np.outer(self.density, slopes)))

    @cached_property
    def glass_frequency(self) -> Floats:
        """(I, K) claims a year that depend neither on Θ nor on the density."""
        usual = self.frequency / self.peril_mix.sum(axis=1, keepdims=True)
        return np.asarray(self.features.glass * usual * hidden_risk(len(self.products))[0])

    @cached_property
    def cost_profile(self) -> Floats:
        """(I, K) Θ times the size of its claims, which is such that the mean stays θ₀."""
        mean, loadings = hidden_risk(len(self.products))
        power = 1 - self.features.small_claims
        moment = np.exp(power * (power - 1) * (loadings**2).sum(axis=1) / 2)
        return np.asarray(self.risk_profile**power * (mean ** (1 - power) / moment))

    @cached_property
    def storm_frequency(self) -> Floats:
        """(K,) claims a year from storms, which are the same for everyone."""
        is_exposed = np.array([product.has_storms for product in self.products])
        return np.where(is_exposed, self.features.storms * CLAIMS_A_STORM, 0.0)

    @cached_property
    def severity(self) -> Floats:
        """(I, K) the mean ultimate cost of a claim."""
        return np.asarray(
            np.array([product.severity for product in self.products])
            * (1 + self.features.rare_claims)
            * np.array([1.1, 1.0, 0.95, 1.0, 0.95])[self.region, None]
            * np.array([0.9, 1.0, 1.1])[self.cover]
        )

    @cached_property
    def premium(self) -> Floats:
        """(I, K) a year's premium by the tariff, before any bonus or discount."""
        shape = self.peril_mix.sum(axis=1, keepdims=True)
        claims = self.frequency * (shape.mean() / shape) ** (1 - self.features.tariff_by_peril)
        cost = (claims + self.storm_frequency + GLASS_SIZE * self.glass_frequency) * self.severity
        error = np.array([0, 0, -1, 0, 1])[self.region, None] + self._decades / 3
        level = (1 + self.features.loading) * np.exp(self.features.wrong_tariff * error)
        return np.asarray(cost / _LOSS_RATIO * self.price_noise * level).round(2)

    @cached_property
    def bonus(self) -> Floats:
        """(I, K) on the premium, for the claim record. Loadings pay for the discounts."""
        return 1 + self.features.bonus_transfer * (self.claim_record - 1)

    @cached_property
    def purchase_rate(self) -> Floats:
        """(I,) purchases a year of a product that is not held, without a contact."""
        established = sum(product is not NEW_PRODUCT for product in self.products)
        usual = _PURCHASES_A_YEAR * min(1.0, float(np.sqrt(3 / established)))
        return usual * self.eagerness + self._young_purchase_rate

    @cached_property
    def take_up_without_contact(self) -> Floats:
        """(I,) the chance that cover on such a product starts within three months."""
        return -np.expm1(-self.purchase_rate * _DECISION_YEARS)

    @cached_property
    def take_up(self) -> Floats:
        """(I, K, channels) the chance that a contact ends in a sale.

        Whoever refuses buys nothing for half a year, so this is also the chance of a sale within
        three months. The young who were about to buy accept in any case.
        """
        call_odds = (
            np.array([product.take_up / (1 - product.take_up) for product in self.products])
            * np.array([0.7, 1.0, 1.4, 1.1, 1.2])[self.region, None]
            * np.exp(-0.25 * self._decades)
            * ((1 + self.features.response) * self.eagerness[:, None])
            * self.relative_risk**self.features.adverse_selection
        )
        odds = call_odds[..., None] * np.array(list(CHANNEL_ODDS.values()))
        persuaded = odds / (1 + odds)
        decided = -np.expm1(-self._young_purchase_rate * _DECISION_YEARS)
        return np.asarray(persuaded + (1 - persuaded) * decided[:, None, None])

    @property
    def _decades(self) -> Floats:
        return (self.age[:, None] - 50) / 10

    @property
    def _young_purchase_rate(self) -> Floats:
        youth = 1 / (1 + np.exp((self.age - 35) / 2))
        return np.asarray(self.features.buy_anyway * youth * self.eagerness)
