"""μ = pg − p₀g₀ − ω with every term, its variance, and the largest discount."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit

from crosscred.campaign import find_stakes
from crosscred.campaign._profit import Profit
from support.offers import offers, plan, prospects, random_prospects, terms

PROSPECT = {
    "expected_claims": 0.2,
    "severity": 2000.0,
    "premium": 720.0,
    "standard_premium": 800.0,
    "take_up": 0.2,
    "take_up_without_contact": 0.05,
    "lifetime_years": 3.0,
    "lifetime_years_sd": 0.0,
    "servicing_expense": 10.0,
}
TERMS = {
    "expense_ratio": 0.25,
    "acquisition_cost": 50,
    "buyer_ratio": 1.25,
    "unasked_ratio": 1.1,
    "first_year_ratio": 0.9,
    "event_load": 0.05,
}
REVENUE = 0.75 * (720 + 800 + 800)
"""The newcomer's 10% off is for the first year only."""
FIXED = 3 * (10 + 40) + 50
MARGIN, UNASKED_MARGIN = (REVENUE - FIXED - 3 * 0.2 * 0.8 * ratio * 2000 for ratio in (1.25, 1.1))


def scored(profile=0.8, prospect=(), **changes):
    rows = prospects([profile], **PROSPECT | dict(prospect))
    return plan(rows, terms(**TERMS | changes)).scores.iloc[0]


def test_an_offer_adds_its_sales_less_those_that_would_have_come_anyway():
    score = scored()
    assert pytest.approx((340, 484)) == (MARGIN, UNASKED_MARGIN)
    assert score["lifetime_value"] == pytest.approx(340)
    assert score["profit_without_contact"] == pytest.approx(0.05 * 484)
    assert score["expected_profit"] == pytest.approx(0.2 * 340 - 0.05 * 484 - 15)
    assert score["break_even_discount"] == pytest.approx(28.8 / (0.2 * REVENUE))
    assert score["max_discount"] == score["break_even_discount"]


@pytest.mark.parametrize(
    ("changes", "with_contact", "without"),
    [
        ({"configured_take_up": 0.3}, 0.3, 0),
        ({"configured_without_contact": 0.1}, 0.2, 0.1),
        ({"configured_take_up": 0.3, "configured_without_contact": 0.1}, 0.3, 0.1),
        ({"brought_forward": 0.6}, 0.2, 0.05 + 0.6 * 0.15),
        ({"odds_ratio": 2}, 1 / 3, 0.05),
        ({"uplift_odds_ratio": 0.5}, 0.05 + 0.95 * 1.5 / 17.5, 0.05),  # odds of 15 to 80, halved
    ],
    ids=str,
)
def test_each_term_of_the_two_chances(changes, with_contact, without):
    score = scored(**changes)
    assert score[["take_up", "take_up_without_contact"]].tolist() == pytest.approx(
        [with_contact, without]
    )
    assert score["expected_profit"] == pytest.approx(with_contact * 340 - without * 484 - 15)


def test_a_contact_that_puts_customers_off_loses_the_good_and_gains_nothing_from_the_bad():
    put_off = {"take_up": 0.02}
    assert scored(0.8, put_off)["expected_profit"] == pytest.approx(0.02 * 340 - 0.05 * 484 - 15)
    bad = scored(3, put_off, unasked_ratio=1.25)
    assert (bad["expected_profit"], bad["max_discount"]) == (pytest.approx(-15), 0)


def test_the_variance_over_a_horizon_agrees_with_simulated_buyers():
    """A buyer stays for one year or for five, keeps one hidden risk, and also has events."""
    rng, size = np.random.default_rng(0), 1_000_000
    years, risk = rng.choice([1, 5], size), rng.gamma(1, 0.8, size)
    counts = rng.poisson(years * (0.5 * 1.25 * risk + 120 / 400))
    income = 0.75 * 0.9 * (1080 + (years - 1) * 1200) - 10 * years - 50
    draws = (rng.random(size) < 0.9) * (income - rng.gamma(2 * counts, 200)) - 15
    row = {"expected_claims": 0.5, "risk_profile_sd": 0.8, "severity": 400.0, "premium": 1080.0}
    row |= {"severity_variance": 80_000.0, "take_up": 0.9, "discount": 0.1, "event_cost": 120.0}
    row |= {"lifetime_years": 3.0, "lifetime_years_sd": 2.0, "servicing_expense": 10.0}
    profit = Profit.from_table(offers(1, **row | TERMS))
    assert profit.mean.item() == pytest.approx(draws.mean(), abs=4)
    assert profit.variance.item() == pytest.approx(draws.var(), rel=0.008)


def test_part_of_a_year_has_that_part_of_the_claims_and_of_the_events():
    profit = Profit.from_table(offers(2, event_cost=40.0, risk_profile_sd=0.4))
    part = profit.over(np.array([0, 0.25]))
    variance = 0.25 * (0.3 * 2025**2 + 40 * 2025) + (0.25 * 0.375 * 0.4 * 2025) ** 2
    assert part.loss_variance.tolist() == pytest.approx([0, variance])


def test_a_discount_is_given_only_if_the_offer_then_beats_no_contact():
    price = {"price_slope": -12.0, "observed_discount": 0.3}
    steps = np.arange(21) / 100  # up to 1 − 0.8
    sales = expit(logit(0.2) - 12 * np.log1p(-steps))
    profits = sales * (340 - steps * REVENUE) - 0.05 * 484 - 15
    score = scored(**price)
    assert score["discount"] == pytest.approx(steps[profits.argmax()]) != 0
    assert score["expected_profit"] == pytest.approx(profits.max())
    assert scored(prospect={"take_up_without_contact": 0.19}, **price)["discount"] == 0


@pytest.mark.parametrize("years", [1.0, 3.5])
@pytest.mark.parametrize("price", [{}, {"price_slope": -12.0, "observed_discount": 0.2}], ids=str)
def test_an_agent_who_grants_the_largest_discount_never_makes_a_loss(years, price):
    rows = random_prospects(400).assign(
        take_up_without_contact=0.01, lifetime_years=years, lifetime_years_sd=0, servicing_expense=5
    )
    changes = TERMS | price | {"expense_ratio": 0.05, "buyer_ratio": 1.1}
    listed = plan(rows, terms(("car", "home"), **changes)).offers

    def profit_at(column):
        revenue = 0.95 * 949 * (1 + (years - 1) / 0.9)
        outgo = years * (5 + 0.05 * 949 + 1.1 * 759.375 * listed["risk_profile"]) + 50
        margin = revenue * (1 - listed[column]) - outgo
        return listed["take_up"] * margin - 0.01 * (revenue - outgo) - 15

    assert (len(listed) > 100, listed["discount"].any()) == (True, bool(price))
    assert profit_at("break_even_discount").abs().max() < 1e-9
    assert profit_at("max_discount").min() > -1e-9
    assert (listed["discount"] <= listed["max_discount"]).all()


def test_the_largest_discount_is_also_no_more_than_the_low_risk_pays_for():
    score = plan(prospects([0.9], premium=2000.0)).scores.iloc[0]
    assert score["break_even_discount"] == pytest.approx((2000 - 683.4375 - 15 / 0.069) / 2000)
    assert score["max_discount"] == pytest.approx(0.1)
    blank = plan(prospects([0.9], premium=np.nan, severity=np.nan), max_contacts=1).scores.iloc[0]
    assert pd.isna(blank["break_even_discount"])
    assert blank["max_discount"] == pytest.approx(0.1)


def test_the_stakes_add_up_to_the_expected_profit():
    rng = np.random.default_rng(1)
    figures = {"risk_profile": rng.uniform(0.3, 2.5, 200), "take_up": rng.uniform(0, 0.2, 200)}
    rows = offers(200, **PROSPECT | TERMS | figures, discount=0.1, event_cost=40.0)
    rows = rows.assign(servicing_expense=0.0, acquisition_cost=0.0)
    rows = rows.assign(expected_profit=Profit.from_table(rows).mean)
    rows.loc[:9, "arm"], rows.loc[10:19, "arm"] = "control", "explore"
    stakes = find_stakes(rows)
    parts = 0.75 * stakes["revenue"] - stakes["cost"] - stakes["event_cost"] - 15
    assert parts.tolist() == pytest.approx(rows["expected_profit"][10:].tolist())


def test_profit_and_the_largest_discount_follow_the_cost_profile():
    """Half the claims only cost, so 0.2·(0.5 + 0.5·0.4) = 0.14 are due, at 2,000·0.84/0.7 each."""
    figures = {"cost_profile": 0.84, "cost_profile_sd": 0.25, "cost_only_share": 0.5}
    figures |= {"expected_claims": 0.2, "severity": 2000.0, "severity_variance": 1000.0**2}
    rows = prospects([0.4], premium=1000.0, take_up=0.5, **figures)
    planned = plan(rows, terms())
    score = planned.scores.iloc[0]

    assert score["expected_profit"] == pytest.approx(0.5 * (1000 - 336) - 15)
    losses = 0.14 * (2400**2 + 1200**2) + (400 * 0.25) ** 2
    assert score["profit_variance"] == pytest.approx(0.25 * 664**2 + 0.5 * losses)
    assert score["max_discount"] == pytest.approx(0.16)
    assert find_stakes(planned.offers)["cost"].tolist() == pytest.approx([0.5 * 336])
