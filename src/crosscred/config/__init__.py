"""A project folder and its `crosscred.toml`."""

from crosscred.config._campaign import (
    CampaignSettings,
    ChannelSettings,
    ConditionSettings,
    ProductSettings,
    TakeUpSettings,
    to_terms,
)
from crosscred.config._claim_scores import ClaimScoreSettings
from crosscred.config._config import Channels, Config, Likeness, Products
from crosscred.config._credibility import BacktestSettings, CredibilitySettings
from crosscred.config._factors import FactorSettings
from crosscred.config._ingestion import RATED_TABLES, Ingestion
from crosscred.config._monitoring import MonitoringSettings, ReportSettings
from crosscred.config._operations import ScheduleSettings
from crosscred.config._pricing import PricingSettings, RetentionSettings
from crosscred.config._project import CONFIG_NAME, Project, expand_url
from crosscred.config._section import Section
from crosscred.config._sources import DateOrder, DecimalMark, Source, Sources, ValidationSettings
from crosscred.config._territories import TerritorySettings

__all__ = [
    "CONFIG_NAME",
    "RATED_TABLES",
    "BacktestSettings",
    "CampaignSettings",
    "ChannelSettings",
    "Channels",
    "ClaimScoreSettings",
    "ConditionSettings",
    "Config",
    "CredibilitySettings",
    "DateOrder",
    "DecimalMark",
    "FactorSettings",
    "Ingestion",
    "Likeness",
    "MonitoringSettings",
    "PricingSettings",
    "ProductSettings",
    "Products",
    "Project",
    "ReportSettings",
    "RetentionSettings",
    "ScheduleSettings",
    "Section",
    "Source",
    "Sources",
    "TakeUpSettings",
    "TerritorySettings",
    "ValidationSettings",
    "expand_url",
    "to_terms",
]
