"""The whole of `crosscred.toml`."""

from collections.abc import Mapping
from typing import Self

from pydantic import model_validator

from crosscred.config._campaign import (
    CampaignSettings,
    ChannelSettings,
    ProductSettings,
    TakeUpSettings,
)
from crosscred.config._claim_scores import ClaimScoreSettings
from crosscred.config._credibility import BacktestSettings, CredibilitySettings
from crosscred.config._monitoring import MonitoringSettings, ReportSettings
from crosscred.config._operations import ScheduleSettings, WarehouseSettings, WorkerSettings
from crosscred.config._pricing import PricingSettings, RetentionSettings
from crosscred.config._section import Section
from crosscred.config._sources import Sources, ValidationSettings
from crosscred.config._territories import TerritorySettings
from crosscred.core import POSTCODE, Rating
from crosscred.experience import CostOnly

Products = Mapping[str, ProductSettings]
Channels = Mapping[str, ChannelSettings]
Likeness = Mapping[str, str]
"""For each new product, the one whose hidden risk it shares."""


class Config(Section):
    """Every section, each with its defaults."""

    warehouse: WarehouseSettings = WarehouseSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    workers: WorkerSettings = WorkerSettings()
    sources: Sources = Sources()
    validation: ValidationSettings = ValidationSettings()
    products: Products = {}
    credibility: CredibilitySettings = CredibilitySettings()
    backtests: BacktestSettings = BacktestSettings()
    territories: TerritorySettings = TerritorySettings()
    claim_scores: ClaimScoreSettings = ClaimScoreSettings()
    take_up: TakeUpSettings = TakeUpSettings()
    channels: Channels = {}
    campaign: CampaignSettings = CampaignSettings()
    retention: RetentionSettings = RetentionSettings()
    pricing: PricingSettings = PricingSettings()
    monitoring: MonitoringSettings = MonitoringSettings()
    report: ReportSettings = ReportSettings()

    @model_validator(mode="after")
    def _is_like_an_established_product(self) -> Self:
        for product, other in self.like.items():
            if other in self.like:
                raise ValueError(
                    f"products.{product}.like names {other!r}, which has a `like` itself. "
                    "Name an established product."
                )
        return self

    @property
    def cost_only(self) -> CostOnly:
        """The claims that only cost, for each product that names any."""
        return {name: keys.cost_only for name, keys in self.products.items() if keys.cost_only}

    @property
    def like(self) -> Likeness:
        """The product that each new one is like."""
        return {name: keys.like for name, keys in self.products.items() if keys.like}

    @property
    def rating(self) -> Rating:
        """Factors and families of each product that sets any. Zones replace the postcode."""
        replaced = [POSTCODE] if self.territories.enabled else []
        return {
            name: product.to_factors().without([*product.marketing_only, *replaced])
            for name, product in self.products.items()
            if product.to_factors() != ProductSettings().to_factors()
        }
