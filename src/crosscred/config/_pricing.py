"""The keys of retention and of prices."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from crosscred.config._factors import FactorSettings
from crosscred.config._section import PartShare, Section, Share

if TYPE_CHECKING:
    from crosscred.pricing import Horizon, RenewalRules


class RetentionSettings(FactorSettings):
    """`[retention]`: the columns that explain who renews, and how many years a profit covers."""

    horizon_years: Annotated[int, Field(ge=1, le=30)] = 1
    interest_rate: PartShare = 0.05

    def to_horizon(self) -> "Horizon":
        """The last two keys, as the statistics take them."""
        from crosscred.pricing import Horizon  # brings SciPy, which a query does not need

        return Horizon(self.horizon_years, self.interest_rate)


class ScenarioSettings(Section):
    """`[pricing.scenarios.<name>]`: multipliers of the present premiums."""

    product: str | None = None
    base_rate: PositiveFloat = 1.0
    relativities: dict[str, dict[str, PositiveFloat]] = {}


class PricingSettings(Section):
    """`[pricing]`: which prices are optimised. By default none is."""

    discounts: bool = False
    renewals: Literal["off", "moderator", "individual"] = "off"
    max_increase: Annotated[NonNegativeFloat, Field(le=1)] = 0.2
    max_decrease: PartShare = 0.1
    min_retention: Share | None = None
    min_profit: float | None = None
    scenarios: dict[str, ScenarioSettings] = {}

    @model_validator(mode="after")
    def _has_one_goal(self) -> Self:
        goals = {"min_retention", "min_profit"} & self.model_fields_set
        if len(goals) > 1:
            raise ValueError(
                "set min_retention or min_profit, not both: the other one is maximised."
            )
        return self

    def to_rules(self) -> "RenewalRules":
        """The keys of renewal prices, as the statistics take them."""
        from crosscred.pricing import RenewalRules, Scenario  # brings SciPy

        return RenewalRules(
            **self.model_dump(exclude={"discounts", "renewals", "scenarios"}),
            method=self.renewals,
            scenarios=tuple(
                Scenario(name, **own.model_dump()) for name, own in sorted(self.scenarios.items())
            ),
        )
