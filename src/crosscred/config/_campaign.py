"""The keys of the products, the channels and the campaign."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from crosscred.campaign import Condition, Rules
from crosscred.config._factors import FactorSettings, RatingSettings
from crosscred.config._section import Section, build, with_keys_of
from crosscred.core import setting, suggest
from crosscred.economics import Marketing, Terms


@with_keys_of(Condition)
class ConditionSettings(Section):
    """What one column of `customers` must hold for the product to be offered. A blank fails."""

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        condition = build(Condition, self, column="")
        lowest, highest = condition.lowest, condition.highest
        if lowest is not None and highest is not None and lowest > highest:
            raise ValueError("min is above max, so nobody would be eligible.")
        return self


def _as_list(values: object) -> list[object]:
    """A lone value is a list of one, and TOML's true and false are those words."""
    given = values if isinstance(values, list | tuple) else [values]
    return [str(value).lower() if isinstance(value, bool) else value for value in given]


@with_keys_of(Terms)
class ProductSettings(RatingSettings):
    """A product's rating factors, and the economics and limits of offering it."""

    marketing_only: tuple[str, ...] = setting(
        (), "Factors that may choose whom to approach, but stay out of the tariff and the price."
    )
    min_offers: int | None = setting(
        None, "The fewest offers of this product, even if some of them lose money.", ge=0
    )
    eligible: dict[str, ConditionSettings] = setting({}, "Conditions, by column of `customers`.")
    cost_only: dict[str, Annotated[tuple[str, ...], BeforeValidator(_as_list)]] = setting(
        {},
        "Claims that cost but say nothing of the customer, by column of `claims`, as in "
        '`{ peril = ["glass"], at_fault = ["no"] }`. A claim needs just one of the values.',
    )
    like: str | None = setting(
        None, "The product whose hidden risk a new one shares, until its own data shows otherwise."
    )

    @model_validator(mode="after")
    def _has_room_for_offers(self) -> Self:
        most = self.to_terms().max_offers
        if most is not None and (self.min_offers or 0) > most:
            raise ValueError("min_offers is above max_offers, so they cannot be met together.")
        return self

    @model_validator(mode="after")
    def _marks_only_factors(self) -> Self:
        for name in self.marketing_only:
            if name not in self.factors:
                raise ValueError(f"{name!r} is not under factors. {suggest(name, self.factors)}")
        return self

    def to_terms(self) -> Terms:
        """The product's economics as `Terms`."""
        marketing = Marketing(self.to_factors(), self.marketing_only)
        return build(
            Terms,
            self,
            marketing=marketing if self.marketing_only else None,
            stated=tuple(sorted(self.model_fields_set)),
        )


class TakeUpSettings(FactorSettings):
    """The columns of `customers` that explain who accepts. By default, the rating factors."""


class ChannelSettings(Section):
    """A way to reach customers."""

    contact_cost: float | None = setting(None, "The cost of an offer through this channel.", ge=0)
    max_contacts: int | None = setting(None, "The most offers through this channel.", ge=0)


@with_keys_of(Rules)
class CampaignSettings(Section):
    """How offers are chosen, and how their results are followed."""

    variance: Literal["full", "thesis"] = setting(
        "full", "`thesis` leaves out the variance of claims' costs and of the risk profile."
    )
    response_months: int = setting(
        3, "For so many months after an offer, new cover counts as its sale.", ge=1, le=12
    )

    def to_rules(
        self, products: Mapping[str, ProductSettings], channels: Mapping[str, ChannelSettings]
    ) -> Rules:
        """The selection's `Rules`: these keys, with the products' and the channels' limits."""
        return build(
            Rules,
            self,
            is_thesis_variance=self.variance == "thesis",
            channel_capacity=_limits(channels, "max_contacts"),
            min_offers=_limits(products, "min_offers"),
            max_offers=_limits(products, "max_offers"),
            conditions={
                name: tuple(
                    build(Condition, condition, column=column)
                    for column, condition in product.eligible.items()
                )
                for name, product in products.items()
            },
        )


def to_terms(products: Mapping[str, ProductSettings]) -> dict[str, Terms]:
    """Each product's economics."""
    return {name: product.to_terms() for name, product in products.items()}


def _limits(sections: Mapping[str, Section], key: str) -> dict[str, int]:
    limits = {name: getattr(section, key) for name, section in sections.items()}
    return {name: limit for name, limit in limits.items() if limit is not None}
