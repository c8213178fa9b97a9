"""What an offer adds: H = 1{sale}·(π − losses) − ω (Thuring 2012, chapter 5), less p₀g₀.

p₀ is the chance of a sale without a contact, and g₀ the profit of such a sale.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Floats, Ints
from crosscred.pricing import FIRST_YEAR

PLAIN_OFFER = {
    "discount": 0.0,
    **FIRST_YEAR,
    "take_up_without_contact": 0.0,
    "buyer_ratio": 1.0,
    "unasked_ratio": 1.0,
    "first_year_ratio": 1.0,
    "event_cost": 0.0,
    "cost_only_share": 0.0,
}
"""What stands for each of these columns where offers lack it: the thesis's one plain year."""


def cost_profile(offers: pd.DataFrame) -> Floats:
    """Each offer's multiple of the a priori cost. Without one, that is its risk profile."""
    return offers.get("cost_profile", offers["risk_profile"]).to_numpy(float)


@dataclass(frozen=True, eq=False)
class Profit:
    """The profit of each of some offers. The arrays broadcast against each other.

    Over a horizon a buyer stays for a random number of years L, and premium and claims are for E L.

    Attributes:
        take_up: p.
        contact_cost: ω.
        net_premium: π, after the discount, expenses, the cost of acquisition and the event load.
        claims: The predicted number of claims, λθ̂ times the buyers' ratio. Claims that only cost
            are not multiplied by θ̂.
        claims_sd: Its standard deviation λs, widened by the error in the mean cost of a claim.
        severity: m, the mean cost of one of this customer's claims, as the cost profile has it.
        severity_variance: η.
        other_sd: The standard deviation of a buyer's result from lapsing and from events.
        forgone: p₀g₀, what the customer would be expected to bring without a contact. Putting a
            bad risk off is no gain.
    """

    take_up: Floats
    contact_cost: Floats
    net_premium: Floats
    claims: Floats
    claims_sd: Floats
    severity: Floats
    severity_variance: Floats
    other_sd: Floats
    forgone: Floats

    @classmethod
    def from_table(cls, offers: pd.DataFrame, *, is_thesis_variance: bool = False) -> Self:
        """From rows with the campaign table's columns. The thesis has η = s = 0."""

        def column(name: str) -> Floats:
            return offers[name].to_numpy(float)

        def optional(name: str) -> Floats | float:
            return column(name) if name in offers else PLAIN_OFFER[name]

        years, years_sd = optional("lifetime_years"), optional("lifetime_years_sd")
        first, events = column("premium") * (1 - column("expense_ratio")), optional("event_cost")
        later, kept = first / optional("first_year_ratio"), 1 - optional("discount")
        revenue, outgo = first + (years - 1) * later, optional("servicing_expense") + events
        fixed = years * outgo + column("acquisition_cost")
        mean_amount, amount_variance = column("severity"), column("severity_variance")
        a_priori, ratio = column("expected_claims"), optional("buyer_ratio")
        counted = 1 - optional("cost_only_share")
        frequency = 1 - counted + counted * column("risk_profile")
        size = np.divide(
            cost_profile(offers), frequency, out=np.ones(len(offers)), where=frequency > 0
        )
        frequency_sd = counted * column("risk_profile_sd")
        if "cost_profile_sd" in offers:
            frequency_sd = column("cost_profile_sd") / size
        claims = a_priori * frequency
        severity, severity_variance = mean_amount * size, amount_variance * size**2
        unasked_margin = revenue - fixed - years * claims * optional("unasked_ratio") * severity
        lapse_sd = years_sd * (later * kept - outgo - claims * ratio * severity)
        event_variance = years * events * (mean_amount + amount_variance / mean_amount)
        take_up, unasked = column("take_up"), optional("take_up_without_contact")
        displaced = np.where(unasked_margin > 0, unasked, np.minimum(unasked, take_up))
        profit = cls(
            take_up=take_up,
            contact_cost=column("contact_cost"),
            net_premium=revenue * kept - fixed,
            claims=years * claims * ratio,
            claims_sd=np.hypot(years, years_sd) * a_priori * frequency_sd * ratio,
            severity=severity,
            severity_variance=severity_variance,
            other_sd=np.sqrt(lapse_sd**2 + event_variance),
            forgone=displaced * unasked_margin,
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
            other_sd=self.other_sd * np.sqrt(years),
            forgone=self.forgone * years,
        )

    @cached_property
    def margin(self) -> Floats:
        """The expected profit of a sale, g = π − λθ̂m."""
        return self.net_premium - self.claims * self.severity

    @property
    def loss_variance(self) -> Floats:
        """The variance of a buyer's result, λθ̂(m² + η) + (λsm)², and the other variance."""
        second_moment = self.severity**2 + self.severity_variance
        return (
            self.claims * second_moment + (self.claims_sd * self.severity) ** 2 + self.other_sd**2
        )

    @cached_property
    def mean(self) -> Floats:
        """The expected profit, μ = pg − p₀g₀ − ω."""
        return self.take_up * self.margin - self.forgone - self.contact_cost

    @cached_property
    def variance(self) -> Floats:
        """The variance of the profit, v = p(1 − p)g² + p·Var(losses)."""
        return self.take_up * ((1 - self.take_up) * self.margin**2 + self.loss_variance)
