"""What the insurer says about offering a product."""

from collections.abc import Mapping
from dataclasses import dataclass

from crosscred.factors import Factors

DEFAULT_TAKE_UP = 0.07
DEFAULT_CONTACT_COST = 15.0


@dataclass(frozen=True)
class Marketing:
    """All of a product's factors, and those among them that may not set a price."""

    factors: Factors
    marketing_only: tuple[str, ...]


@dataclass(frozen=True)
class Terms:
    """A figure that is given replaces its estimate. A mapping gives one for each channel."""

    expected_claims: float | None = None
    severity: float | None = None
    severity_variance: float | None = None
    large_loss_cap: float | None = None
    premium: float | None = None
    take_up: float | Mapping[str, float] | None = None
    contact_cost: float | Mapping[str, float] | None = None
    loss_ratio: float = 0.7
    expense_ratio: float = 0.0
    acquisition_cost: float = 0.0
    max_offers: int | None = None
    marketing: Marketing | None = None
