"""Every offer that could be made: each prospect and product, through each channel."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from crosscred.campaign._profit import Profit, cost_profile
from crosscred.campaign._settings import Criterion, Rules
from crosscred.columnar import Bools, Floats, Ints, rank
from crosscred.core import Month, lottery
from crosscred.economics import through_channel
from crosscred.pricing import best_discounts

_COSTS = ("contact_cost", "expense_ratio", "acquisition_cost")
_TERMS = (*_COSTS, "odds_ratio", "configured_take_up")
_COPIED = (*_COSTS, "buyer_ratio", "unasked_ratio", "first_year_ratio")
_TIE_BREAK = 1e-3
_PRICE_TERMS = ("price_slope", "observed_discount")
_CORRECTIONS = {
    "uplift_odds_ratio": 1.0,
    "uncorrected_odds_ratio": 1.0,
    "configured_without_contact": np.nan,
    "brought_forward": 0.0,
    "buyer_ratio": 1.0,
    "unasked_ratio": 1.0,
    "first_year_ratio": 1.0,
    "event_load": 0.0,
}
"""Further terms, and what stands for each where the table lacks it."""
_WORSE_CHANNEL = 0.999
"""Risk is the same in every channel, so this factor leads an offer to its most profitable one."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """N pairs of a prospect and a product, over K products, C channels and I customers.

    Attributes:
        prospects: (N rows) the prospects table.
        products: (K,) sorted.
        channels: (C,) sorted.
        terms: The columns of the offer_terms table, each (K, C).
        ids: (I,) in the order of this month's lottery, which depends on nothing but id and month.
        reachable: The first so many customers can be contacted. The rest are held out.
        product: (N,) positions in `products`.
        customer: (N,) positions in `ids`.
        month: Seeds the lotteries.
    """

    prospects: pd.DataFrame
    products: pd.Index
    channels: pd.Index
    terms: dict[str, Floats]
    ids: pd.Index
    reachable: int
    product: Ints
    customer: Ints
    month: Month

    @classmethod
    def from_tables(
        cls, prospects: pd.DataFrame, offer_terms: pd.DataFrame, month: Month, control_share: float
    ) -> Self:
        """Number the customers, products and channels, and draw who is held out."""
        names_of_terms = [*_TERMS, *_PRICE_TERMS, *_CORRECTIONS]
        lacking = {name: value for name, value in _CORRECTIONS.items() if name not in offer_terms}
        terms = offer_terms.assign(**lacking).pivot(
            index="product", columns="channel", values=names_of_terms
        )
        customer, active = rank(prospects["customer_id"])
        tickets = lottery(active, f"control group {month}")
        order = np.argsort(-tickets)
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        product, names = pd.factorize(prospects["product"])
        return cls(
            prospects.reset_index(drop=True),
            terms.index,
            terms["contact_cost"].columns,
            {name: terms[name].to_numpy(float) for name in names_of_terms},
            active[order],
            int((tickets >= control_share).sum()),
            terms.index.get_indexer(pd.Index(names))[product],
            place[customer],
            month,
        )

    def of_pairs(self, is_kept: Bools) -> Self:
        """Some of the pairs, among the same customers."""
        return replace(
            self,
            prospects=self.prospects[is_kept],
            product=self.product[is_kept],
            customer=self.customer[is_kept],
        )

    def first(self, count: int) -> Self:
        """The pairs of the first customers, who are a random sample."""
        few = self.of_pairs(self.customer < count)
        return replace(few, ids=self.ids[:count], reachable=min(count, self.reachable))

    @property
    def risk_profile(self) -> Floats:
        """(N,)."""
        return self.prospects["risk_profile"].to_numpy(float)

    @property
    def max_discount(self) -> Floats:
        """(N,) what a customer's low cost pays for: 1 less the cost profile."""
        return (1 - cost_profile(self.prospects)).clip(0)

    def through(self, channel: Ints | int) -> pd.DataFrame:
        """The prospects with the terms, take-up and best discount of a channel, or of one each."""
        cell = self.product * len(self.channels) + channel
        terms = {name: self.terms[name].take(cell) for name in _COPIED}
        terms["take_up"], terms["take_up_without_contact"] = self._take_up(cell)
        standard = self.prospects.get("standard_premium", self.prospects["premium"])
        terms["event_cost"] = self.terms["event_load"].take(cell) * np.nan_to_num(standard)
        by_channel = pd.DataFrame(terms, self.prospects.index, copy=False)
        known = self.prospects.drop(columns=list(terms), errors="ignore")
        offers = pd.concat([known, by_channel], axis=1)
        return (
            self._with_discounts(offers, cell) if self.terms["observed_discount"].any() else offers
        )

    def _take_up(self, cell: Ints) -> tuple[Floats, Floats]:
        """(N,) each, with a contact and without one."""

        def term(name: str) -> Floats:
            return np.asarray(self.terms[name].take(cell))

        take_up = self.prospects["take_up"].to_numpy(float)
        unasked = np.asarray(
            self.prospects.get("take_up_without_contact", np.zeros(len(cell))), float
        )
        odds = take_up * term("odds_ratio")
        take_up = through_channel(odds / (odds + (1 - take_up)), unasked, term("uplift_odds_ratio"))
        unasked = unasked + term("brought_forward") * (take_up - unasked).clip(0)
        configured, without = term("configured_take_up"), term("configured_without_contact")
        is_learned = np.isnan(configured)
        return (
            np.where(is_learned, take_up, configured),
            np.where(np.isnan(without), unasked * is_learned, without),
        )

    def _with_discounts(self, offers: pd.DataFrame, cell: Ints) -> pd.DataFrame:
        """An offer that would lose money even with its best discount gets none."""
        slope, observed = (self.terms[name].take(cell) for name in _PRICE_TERMS)
        full, free = (Profit.from_table(offers.assign(discount=end)) for end in (0, 1))
        revenue, largest = full.margin - free.margin, np.minimum(self.max_discount, observed)
        discount, take_up = best_discounts(full.take_up, full.margin, revenue, slope, largest)
        pays = take_up * (full.margin - discount * revenue) > full.forgone + full.contact_cost
        return offers.assign(
            discount=discount * pays, take_up=np.where(pays, take_up, full.take_up)
        )

    def profit(self, channel: Ints | int, rules: Rules) -> Profit:
        """Each pair's profit through a channel."""
        return Profit.from_table(self.through(channel), is_thesis_variance=rules.is_thesis_variance)

    def worth(self, profit: Profit, criterion: Criterion, risk_aversion: float) -> Floats:
        """(N,) what a criterion maximises the sum of. An offer is wanted if that is positive."""
        match criterion:
            case "expected_profit":
                return profit.mean
            case "mean_variance":
                return profit.mean - risk_aversion * profit.variance
            case "risk_profile":
                return 1 / (1 + self.risk_profile)
            case "take_up":
                return _untied(profit.take_up)

    def worth_by_channel(self, criterion: Criterion, rules: Rules) -> Floats:
        """(C, N) `worth` through each channel."""
        worth, appeal = np.empty((2, len(self.channels), len(self.product)))
        for channel in range(len(self.channels)):
            profit = self.profit(channel, rules)
            worth[channel] = self.worth(profit, criterion, rules.risk_aversion)
            if criterion == "risk_profile":
                per_cost = profit.take_up / (profit.contact_cost + 1e-9)
                appeal[channel] = np.where(np.isnan(profit.mean), per_cost, profit.mean)
        if criterion == "risk_profile":
            worth[np.arange(len(worth))[:, None] != appeal.argmax(axis=0)] *= _WORSE_CHANNEL
        return np.asarray(worth)

    def spread(self, worth: Floats, is_allowed: Bools) -> Floats:
        """From (C, N) to (K, C, I), with −∞ for what may not be offered."""
        values = np.full((len(self.products), len(worth), len(self.ids)), -np.inf)
        product, customer = self.product[is_allowed], self.customer[is_allowed]
        for channel, row in enumerate(worth):
            values[product, channel, customer] = row[is_allowed]
        return values


def _untied(take_up: Floats) -> Floats:
    """Put equal chances in a random order, so that a product's name never decides."""
    step = np.diff(np.unique(take_up)).min(initial=_TIE_BREAK)
    return np.asarray(take_up * (1 + step * np.random.default_rng(0).random(len(take_up))))
