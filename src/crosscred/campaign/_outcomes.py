"""What happened after an offer: the contact, the sale, the cover and its claims."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import pandas as pd

from crosscred.experience import DAYS_A_YEAR, to_days, unreported_days
from crosscred.month import Month

_PAIR = ["customer_id", "product"]
_FIRST_YEAR = pd.Timedelta(days=364)


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The sources as of a month, in one form whether they are dated or yearly.

    Attributes:
        month: Today.
        known_until: The last day that cover and claims are known for.
        cover: customer_id, product, start_date, end_date, share (of those days) and premium.
        losses: customer_id, product, loss_date, claim_count and claim_amount.
        contacts: The contacts table.
        delays: The reporting_delays table.
    """

    month: Month
    known_until: date
    cover: pd.DataFrame
    losses: pd.DataFrame
    contacts: pd.DataFrame
    delays: pd.DataFrame

    @classmethod
    def from_sources(
        cls,
        policies: pd.DataFrame,
        claims: pd.DataFrame,
        yearly: pd.DataFrame,
        contacts: pd.DataFrame,
        delays: pd.DataFrame,
        month: Month,
    ) -> Self:
        """A yearly row counts as cover from 1 January, and its claims as of that day."""
        if yearly.empty:
            cover = policies[[*_PAIR, "start_date", "end_date", "premium"]].assign(share=1.0)
            losses = claims[[*_PAIR, "loss_date"]].assign(
                claim_count=1, claim_amount=claims["amount"]
            )
            return cls(month, month.last_day, cover, losses, contacts, delays)
        rows = yearly[yearly["exposure"] > 0]
        start = (rows["year"].to_numpy(np.int64) - 1970).astype("datetime64[Y]")
        rows = rows.assign(start_date=start.astype("datetime64[ms]"), share=rows["exposure"])
        rows = rows.assign(end_date=rows["start_date"] + _FIRST_YEAR, loss_date=rows["start_date"])
        known_until = date(int(yearly["year"].max()), 12, 31)
        return cls(month, known_until, rows, rows[rows["claim_count"] > 0], contacts, delays)

    def follow(self, offers: pd.DataFrame, published: Month, last: Month) -> pd.DataFrame:
        """Add contacts, sales, years, claims and profit to the offers of one campaign.

        A sale is a contact marked as sold, or cover that begins, between the ends of the two
        months. `years` is the buyer's first year of cover so far, less the part whose claims are
        still to be reported. Premium is earned over the same time, so that both sides match.
        """
        window = pd.Timestamp(published.last_day), pd.Timestamp(last.last_day)
        offers = offers.reset_index(drop=True)
        pairs = offers[_PAIR].assign(offer=offers.index)

        def per_offer(rows: pd.DataFrame, weights: pd.Series | None = None) -> np.ndarray:
            return np.bincount(rows["offer"].to_numpy(np.int64), weights, len(offers)).astype(float)

        calls = self.contacts[self.contacts["contact_date"].between(*window, inclusive="right")]
        calls = calls[[*_PAIR, "sold"]].merge(pairs, on=_PAIR)
        later = self.cover[self.cover["start_date"] > window[0]].merge(pairs, on=_PAIR)
        is_sold = (per_offer(calls, calls["sold"].astype(float)) > 0) | (
            per_offer(later[later["start_date"] <= window[1]]) > 0
        )
        is_called = offers["arm"] == "contact" if self.contacts.empty else per_offer(calls) > 0

        cover = self._first_year(later[is_sold[later["offer"].to_numpy(np.int64)]])
        spans = cover.groupby([*_PAIR, "offer"], as_index=False)[["begins", "ends"]].max()
        losses = self.losses[self.losses["loss_date"] > window[0]].merge(spans, on=_PAIR)
        losses = losses[losses["loss_date"].between(losses["begins"], losses["ends"])]

        years = per_offer(cover, cover["years"])
        quoted = offers["premium"] * (1 - offers["discount"])
        premium = cover["premium"].fillna(cover["offer"].map(quoted))
        typical_cost = losses["claim_count"] * losses["offer"].map(offers["severity"])
        profit = (
            per_offer(cover, premium * cover["years"]) * (1 - offers["expense_ratio"])
            - years * (offers["acquisition_cost"] + offers["servicing_expense"])
            - per_offer(losses, losses["claim_amount"].fillna(typical_cost))
            - is_called * offers["contact_cost"]
        )
        return offers.assign(
            contacts=np.asarray(is_called, dtype=float),
            sales=is_sold.astype(float),
            years=years,
            claims=per_offer(losses, losses["claim_count"]),
            profit=profit.where(offers["premium"].notna()),
        )

    def _first_year(self, cover: pd.DataFrame) -> pd.DataFrame:
        """The terms in each buyer's first year, from `begins` to `ends`, with their `years`."""
        today = pd.Timestamp(self.known_until)
        begins = cover.groupby("offer")["start_date"].transform("min")
        cover = cover.assign(begins=begins, ends=(begins + _FIRST_YEAR).clip(upper=today))
        cover = cover[cover["start_date"] <= cover["ends"]]
        first = to_days(cover["start_date"])
        final = np.minimum(to_days(cover["end_date"].fillna(today)), to_days(cover["ends"]))
        days, now = (final - first + 1).astype(float), to_days(pd.Series([today]))
        for product, curve in self.delays.groupby("product"):
            is_own = (cover["product"] == product).to_numpy()
            shares = curve.sort_values("delay_days")["reported_share"].to_numpy(float)
            days[is_own] -= unreported_days(shares, now - final[is_own], now - first[is_own])
        return cover.assign(years=cover["share"] * days / DAYS_A_YEAR)
