"""What is at stake in each listed offer: the sales, premium and claims that it adds."""

import pandas as pd

from crosscred.campaign._profit import Profit, cost_profile


def find_stakes(offers: pd.DataFrame) -> pd.DataFrame:
    """Return the offers that will be made, with what each is expected to bring.

    `revenue`, `first_revenue` (that of the first year), `cost` and `event_cost` are net of what
    would come without a contact, and `buyers_cost` is not. `margin` and `unasked_margin` are those
    of one sale, with and without it.
    """
    listed = offers[(offers["arm"] != "control") & offers["expected_profit"].notna()]
    years, take_up = listed["lifetime_years"], listed["take_up"]
    plain = listed.assign(discount=0.0, buyer_ratio=listed["unasked_ratio"])
    unasked_margin = Profit.from_table(plain).margin
    unasked = listed["take_up_without_contact"]
    unasked = unasked.where(unasked_margin > 0, unasked.clip(upper=take_up))  # as in `Profit`
    claims = years * listed["expected_claims"] * cost_profile(listed) * listed["severity"]
    first_revenue = listed["premium"] * (take_up * (1 - listed["discount"]) - unasked)
    return listed.assign(
        first_revenue=first_revenue,
        revenue=first_revenue * (1 + (years - 1) / listed["first_year_ratio"]),
        cost=claims * (take_up * listed["buyer_ratio"] - unasked * listed["unasked_ratio"]),
        buyers_cost=claims * take_up * listed["buyer_ratio"],
        event_cost=years * listed["event_cost"] * (take_up - unasked),
        margin=Profit.from_table(listed).margin,
        unasked_margin=unasked_margin,
    ).reset_index(drop=True)
