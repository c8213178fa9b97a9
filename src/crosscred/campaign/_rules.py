"""What the insurer asks of a campaign."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Criterion = Literal["expected_profit", "mean_variance", "risk_profile", "take_up"]


@dataclass(frozen=True)
class Condition:
    """What one customer column must hold. A blank meets no condition."""

    column: str
    lowest: float | None = None
    highest: float | None = None
    one_of: tuple[str, ...] | None = None
    none_of: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The criterion, the limits and who is eligible. None means no limit.

    Attributes:
        risk_aversion: ξ of the mean-variance criterion μ − ξv.
        is_thesis_variance: Whether v leaves out the variance of severities and of the profile.
        channel_capacity: The most contacts, by channel.
        min_offers: By product.
        max_offers: By product.
        conditions: By product.
    """

    criterion: Criterion = "expected_profit"
    risk_aversion: float = 5e-5
    is_thesis_variance: bool = False
    max_risk_profile: float | None = None
    exclude_worst_share: float | None = None
    budget: float | None = None
    max_contacts: int | None = None
    max_offers_per_customer: int = 1
    channel_capacity: Mapping[str, int] = field(default_factory=dict)
    min_offers: Mapping[str, int] = field(default_factory=dict)
    max_offers: Mapping[str, int] = field(default_factory=dict)
    cooling_off_months: int = 6
    conditions: Mapping[str, tuple[Condition, ...]] = field(default_factory=dict)
    control_share: float = 0.1
