"""The keys that say when a finding becomes an alert, and how the report presents itself."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, PositiveFloat

from crosscred.config._section import PartShare, Section, Share

if TYPE_CHECKING:
    from crosscred.monitoring import Thresholds

OwnSourceCheck = Literal[
    "stale_claims",
    "lost_product",
    "doubled_extract",
    "stale_policies",
    "frequency_shift",
    "level_misfit",
    "fading_correlation",
]
"""The checks that rest on the month's own sources. Only they can hold back a release."""


class MonitoringSettings(Section):
    """`[monitoring]`: the thresholds of the alerts."""

    hold_back: tuple[OwnSourceCheck, ...] = ("stale_claims", "lost_product", "doubled_extract")
    false_alarm_rate: Annotated[float, Field(gt=0, lt=0.5)] = 0.001
    min_feed_share: PartShare = 0.25
    max_frequency_change: PositiveFloat = 0.15
    max_volume_change: PositiveFloat = 0.2
    max_rejected_rise: Share = 0.002
    max_restated: PositiveFloat = 0.05
    max_psi: PositiveFloat = 0.1
    max_parameter_change: PositiveFloat = 0.25
    max_turnover: Share = 0.5

    def to_thresholds(self) -> "Thresholds":
        """The same, as the statistics take it."""
        from crosscred.monitoring import Thresholds  # brings SciPy, which a query does not need

        return Thresholds(**self.model_dump())


class ReportSettings(Section):
    """`[report]`: what the report says about the book."""

    title: str = "Cross-sell campaign"
    simulated: bool = False
