"""When a difference becomes an alert: it must be both large and unlikely to be chance."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import TYPE_CHECKING, Literal

from crosscred.core import Findings, PartShare, Share, finding_types, setting

_CAN_HOLD_BACK = tuple(
    name
    for name, finding in finding_types().items()
    if finding.stage == "monitoring" and finding.severe_level == "error"
)
"""The checks that `hold_back` accepts. Each must rest on the month's sources, not on a release."""

if TYPE_CHECKING:
    _CanHoldBack = str
else:
    _CanHoldBack = Literal[_CAN_HOLD_BACK]


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """The limits of every check."""

    hold_back: tuple[_CanHoldBack, ...] = setting(
        ("stale_claims", "lost_product", "doubled_extract"),
        "The checks that hold the month back when they are certain. Others only warn.",
    )
    false_alarm_rate: float = setting(
        0.001,
        "The chance that one check, over all its comparisons, fires by accident.",
        gt=0,
        lt=0.5,
    )
    min_feed_share: PartShare = setting(
        0.25, "A feed that brings less than this share of the usual has stopped."
    )
    max_frequency_change: float = setting(
        0.15, "The largest relative change in claim frequency that raises no alert.", gt=0
    )
    max_volume_change: float = setting(
        0.2,
        "The largest relative fall in a table's rows, or change in policies, without an alert.",
        gt=0,
    )
    max_lost_rows: Share = setting(
        0.02, "If a table lacks a larger share of last month's rows, nothing is published."
    )
    max_rejected_rise: Share = setting(
        0.002, "The largest rise in the share of rejected rows that raises no alert."
    )
    max_restated: float = setting(
        0.05,
        "The largest relative change in the last release's past totals that raises no alert.",
        gt=0,
    )
    max_psi: float = setting(
        0.1, "The largest population stability index that raises no alert.", gt=0
    )
    max_parameter_change: float = setting(
        0.25,
        "The largest change in a correlation, or relatively in a variance, without an alert.",
        gt=0,
    )
    max_turnover: Share = setting(
        0.5, "The share of still eligible offers that may leave the list."
    )

    def chance(self, comparisons: int) -> float:
        """The significance level for each of so many comparisons (Bonferroni)."""
        return self.false_alarm_rate / max(comparisons, 1)

    def standard_errors(self, comparisons: int) -> float:
        """That significance level as a number of standard errors, two-sided."""
        return -NormalDist().inv_cdf(self.chance(comparisons) / 2)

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
        """Add a finding: an error if `hold_back` lists it and it is certain, else a warning."""
        holds_back = is_certain and check_name in self.hold_back
        if holds_back:
            message += f" If the data is right, leave {check_name} out of [monitoring] hold_back."
        findings.add(check_name, message, product, is_severe=holds_back)
