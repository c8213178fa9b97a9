"""The keys of the products, the channels and the campaign."""

from typing import Annotated, Literal

from pydantic import (
    Discriminator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    Tag,
)

from crosscred.config._factors import FactorSettings
from crosscred.config._section import PartShare, Section, Share

Cost = Annotated[
    Annotated[NonNegativeFloat, Tag("<number>")]
    | Annotated[dict[str, NonNegativeFloat], Tag("<by channel>")],
    Discriminator(lambda given: "<by channel>" if isinstance(given, dict) else "<number>"),
]


class ConditionSettings(Section):
    """What one column of `customers` must hold for a product to be offered."""

    min: float | None = None
    max: float | None = None
    one_of: tuple[str, ...] | None = None
    none_of: tuple[str, ...] = ()


class ProductSettings(FactorSettings):
    """`[products.<name>]`: its rating factors, and the economics and limits of offering it."""

    expected_claims: PositiveFloat | None = None
    severity: PositiveFloat | None = None
    severity_variance: NonNegativeFloat | None = None
    large_loss_cap: PositiveFloat | None = None
    premium: PositiveFloat | None = None
    take_up: Share | None = None
    contact_cost: Cost = 15.0
    loss_ratio: PositiveFloat = 0.7
    expense_ratio: PartShare = 0.0
    acquisition_cost: NonNegativeFloat = 0.0
    min_offers: NonNegativeInt | None = None
    max_offers: NonNegativeInt | None = None
    eligible: dict[str, ConditionSettings] = {}


class TakeUpSettings(FactorSettings):
    """`[take_up]`: the columns that explain who accepts an offer."""


class ChannelSettings(Section):
    """`[channels.<name>]`: a way to reach customers."""

    contact_cost: NonNegativeFloat | None = None
    max_contacts: NonNegativeInt | None = None


class CampaignSettings(Section):
    """`[campaign]`: how offers are chosen."""

    criterion: Literal["expected_profit", "mean_variance", "risk_profile", "take_up"] = (
        "expected_profit"
    )
    risk_aversion: NonNegativeFloat = 5e-5
    max_risk_profile: PositiveFloat | None = None
    exclude_worst_share: PartShare | None = None
    budget: NonNegativeFloat | None = None
    max_contacts: NonNegativeInt | None = None
    max_offers_per_customer: PositiveInt = 1
    cooling_off_months: Annotated[int, Field(ge=0, le=1200)] = 6
    control_share: PartShare = 0.1
    variance: Literal["full", "thesis"] = "full"
    response_months: Annotated[int, Field(ge=1, le=12)] = 3
