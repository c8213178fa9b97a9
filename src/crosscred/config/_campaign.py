"""The keys of the products, the channels and the campaign."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    Tag,
    model_validator,
)

from crosscred.config._factors import FactorSettings, RatingSettings
from crosscred.config._section import PartShare, Section, Share
from crosscred.errors import suggest

if TYPE_CHECKING:
    from crosscred.campaign import Rules
    from crosscred.economics import Terms

_FORM = Discriminator(lambda given: "<by channel>" if isinstance(given, dict) else "<number>")
_Cost = Annotated[
    Annotated[NonNegativeFloat, Tag("<number>")]
    | Annotated[dict[str, NonNegativeFloat], Tag("<by channel>")],
    _FORM,
]
_TakeUp = Annotated[
    Annotated[Share, Tag("<number>")] | Annotated[dict[str, Share], Tag("<by channel>")], _FORM
]


class ConditionSettings(Section):
    """What one column of `customers` must hold for a product to be offered."""

    min: float | None = None
    max: float | None = None
    one_of: tuple[str, ...] | None = None
    none_of: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max, so nobody would be eligible.")
        return self


class ProductSettings(RatingSettings):
    """`[products.<name>]`: its rating factors, and the economics and limits of offering it."""

    marketing_only: tuple[str, ...] = ()
    expected_claims: PositiveFloat | None = None
    severity: PositiveFloat | None = None
    severity_variance: NonNegativeFloat | None = None
    large_loss_cap: PositiveFloat | None = None
    premium: PositiveFloat | None = None
    take_up: _TakeUp | None = None
    contact_cost: _Cost | None = None
    loss_ratio: PositiveFloat = 0.7
    expense_ratio: PartShare = 0.0
    acquisition_cost: NonNegativeFloat = 0.0
    min_offers: NonNegativeInt | None = None
    max_offers: NonNegativeInt | None = None
    eligible: dict[str, ConditionSettings] = {}

    @model_validator(mode="after")
    def _has_room_for_offers(self) -> Self:
        if self.max_offers is not None and (self.min_offers or 0) > self.max_offers:
            raise ValueError("min_offers is above max_offers, so they cannot be met together.")
        return self

    @model_validator(mode="after")
    def _marks_only_factors(self) -> Self:
        for name in self.marketing_only:
            if name not in self.factors:
                raise ValueError(f"{name!r} is not under factors. {suggest(name, self.factors)}")
        return self

    def to_terms(self) -> "Terms":
        """The product's economics, as the statistics take them."""
        from crosscred.economics import Marketing, Terms  # a query does not need SciPy

        marketing = self.marketing_only and Marketing(self.to_factors(), self.marketing_only)
        figures = self.model_dump(include=set(Terms.__dataclass_fields__))
        return Terms(**figures, marketing=marketing or None)


class TakeUpSettings(FactorSettings):
    """`[take_up]`: the columns of `customers` that explain who accepts an offer."""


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

    def to_rules(
        self, products: Mapping[str, ProductSettings], channels: Mapping[str, ChannelSettings]
    ) -> "Rules":
        """These keys with the products' and the channels' limits, as the statistics take them."""
        from crosscred.campaign import Condition, Rules  # brings SciPy

        return Rules(
            **self.model_dump(exclude={"variance", "response_months"}),
            is_thesis_variance=self.variance == "thesis",
            channel_capacity=_given(channels, "max_contacts"),
            min_offers=_given(products, "min_offers"),
            max_offers=_given(products, "max_offers"),
            conditions={
                name: tuple(
                    Condition(column, own.min, own.max, own.one_of, own.none_of)
                    for column, own in product.eligible.items()
                )
                for name, product in products.items()
            },
        )


def to_terms(products: Mapping[str, ProductSettings]) -> dict[str, "Terms"]:
    """Each product's economics."""
    return {name: product.to_terms() for name, product in products.items()}


def _given(sections: Mapping[str, Section], key: str) -> dict[str, int]:
    limits = {name: getattr(section, key) for name, section in sections.items()}
    return {name: limit for name, limit in limits.items() if limit is not None}
