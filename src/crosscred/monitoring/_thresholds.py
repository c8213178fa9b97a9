"""When a difference becomes an alert: it must be both large and unlikely to be chance."""

from dataclasses import dataclass

from scipy import special

from crosscred.findings import Findings


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """The limits of every check.

    Attributes:
        hold_back: The checks whose certain findings are errors.
        false_alarm_rate: The chance that one check, over all its comparisons, fires by accident.
        min_feed_share: A feed that brings less than this share of the usual has stopped.
        max_frequency_change: The relative change in claim frequency that passes unremarked.
        max_volume_change: The same for a number of policies or rows, from one month to the next.
        max_rejected_rise: The same for the share of rejected rows, as a difference.
        max_restated: The same for totals that an earlier release has already shown.
        max_psi: The same for the population stability index.
        max_parameter_change: The same for a correlation as a difference, and a variance relatively.
        max_turnover: The share of still eligible offers that may leave the list.
    """

    hold_back: tuple[str, ...]
    false_alarm_rate: float
    min_feed_share: float
    max_frequency_change: float
    max_volume_change: float
    max_rejected_rise: float
    max_restated: float
    max_psi: float
    max_parameter_change: float
    max_turnover: float

    def chance(self, comparisons: int) -> float:
        """The p-value that one of so many comparisons must stay below (Bonferroni)."""
        return self.false_alarm_rate / max(comparisons, 1)

    def standard_errors(self, comparisons: int) -> float:
        """The same, as a two-sided distance on the normal scale."""
        return float(-special.ndtri(self.chance(comparisons) / 2))

    def is_frequency_change(self, ratio: float) -> bool:
        """Whether one frequency over another is far enough from 1 to matter."""
        return abs(ratio - 1) > self.max_frequency_change

    def alert(
        self,
        findings: Findings,
        check_name: str,
        message: str,
        product: str | None = None,
        *,
        is_certain: bool = True,
    ) -> None:
        """Raise a finding from the month's own sources: an error if it is listed and certain."""
        if is_certain and check_name in self.hold_back:
            way_out = f"If the data is right, leave {check_name} out of [monitoring] hold_back."
            findings.hold_back(check_name, f"{message} {way_out}", product)
        else:
            findings.warn(check_name, message, product)
