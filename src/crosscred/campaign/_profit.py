"""The profit of an offer, H = 1{sale}·(π − losses) − ω (Thuring 2012, chapter 5)."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
import pandas as pd

from crosscred.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Profit:
    """The first year's profit of each of some offers. The arrays broadcast against each other.

    Attributes:
        take_up: p.
        contact_cost: ω.
        net_premium: π, after expenses and the cost of acquisition.
        claims: The predicted number of claims, λθ̂.
        claims_sd: Its standard deviation through the profile's error, λs.
        severity: m, the mean cost of a claim.
        severity_variance: η.
    """

    take_up: Floats
    contact_cost: Floats
    net_premium: Floats
    claims: Floats
    claims_sd: Floats
    severity: Floats
    severity_variance: Floats

    @classmethod
    def from_table(cls, offers: pd.DataFrame, *, is_thesis_variance: bool = False) -> Self:
        """From rows with the campaign table's columns. The thesis has η = s = 0."""

        def column(name: str) -> Floats:
            return offers[name].to_numpy(float)

        profit = cls(
            take_up=column("take_up"),
            contact_cost=column("contact_cost"),
            net_premium=column("premium") * (1 - column("expense_ratio"))
            - column("acquisition_cost"),
            claims=column("expected_claims") * column("risk_profile"),
            claims_sd=column("expected_claims") * column("risk_profile_sd"),
            severity=column("severity"),
            severity_variance=column("severity_variance"),
        )
        if is_thesis_variance:
            none = np.zeros(len(offers))
            return replace(profit, claims_sd=none, severity_variance=none)
        return profit

    def take(self, which: Ints | Bools) -> Self:
        """Some of the offers."""
        return type(self)(*(getattr(self, field.name)[which] for field in fields(self)))

    def over(self, years: Floats) -> Self:
        """The same offers, with cover that runs for this long instead of one year."""
        return replace(
            self,
            net_premium=self.net_premium * years,
            claims=self.claims * years,
            claims_sd=self.claims_sd * years,
        )

    @property
    def margin(self) -> Floats:
        """The expected profit of a sale, g = π − λθ̂m."""
        return self.net_premium - self.claims * self.severity

    @property
    def loss_variance(self) -> Floats:
        """The variance of a buyer's losses, λθ̂(m² + η) + (λsm)²."""
        second_moment = self.severity**2 + self.severity_variance
        return self.claims * second_moment + (self.claims_sd * self.severity) ** 2

    @property
    def mean(self) -> Floats:
        """The expected profit, μ = pg − ω."""
        return self.take_up * self.margin - self.contact_cost

    @property
    def variance(self) -> Floats:
        """The variance of the profit, v = p(1 − p)g² + p·Var(losses)."""
        return self.take_up * ((1 - self.take_up) * self.margin**2 + self.loss_variance)
