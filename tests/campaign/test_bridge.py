"""The bridge from the uncorrected estimate, and the list without risk profiles."""

import numpy as np
import pandas as pd
import pytest

from crosscred.campaign import BRIDGE_STEPS, Rules, add_gain_from_scores, build_bridge, summarise
from support.offers import MONTH, plan, prospects, random_prospects, stored, terms

NO_FACTORS = {"ultimate_factor": 1, "trend_factor": 1, "level_factor": 1, "premium_factor": 1}
CRITERIA = ["expected_profit", "mean_variance", "risk_profile", "take_up"]


def bridge(rows, offer_terms=None, levels=(), **rules):
    """The bridge and the summary, by product. A figure that is not given needed no correction."""
    if "take_up_without_contact" not in rows:
        rows = rows.assign(take_up_without_contact=0.0)
    same = {f"uncorrected_{name}": rows[name] for name in ("severity", "premium", "take_up")}
    same |= {f"unscored_{name}": rows[name] for name in rows.filter(regex="^premium|^take_up")}
    rows = rows.assign(**{"standard_premium": rows["premium"]} | same | dict(rows.items()))
    products = rows["product"].unique()
    offer_terms = offer_terms or terms(products)
    planned = plan(rows, offer_terms, **rules)
    built = build_bridge(
        stored("prospects", rows),
        stored("offer_terms", offer_terms),
        pd.DataFrame({"product": products, "tariff": 1.0} | NO_FACTORS | dict(levels)),
        planned.scores,
        month=MONTH,
        rules=Rules(**{"control_share": 0} | rules),
    )
    summary, _ = summarise(planned.offers, products, is_thesis_variance=False)
    summary = add_gain_from_scores(summary, stored("unscored_profit", built.unscored_profit))
    return stored("profit_bridge", built.profit_bridge), summary.set_index("product")


def steps(table, product="all"):
    rows = table[table["product"] == product].sort_values("step_number")
    return dict(zip(rows["step"], rows["expected_profit"], strict=True))


def test_each_step_moves_the_forecast_by_its_own_correction():
    """Two prospects look good at first. Only the better one still is in the end."""
    rows = prospects(
        [0.5, 1.5, 4.0],
        expected_claims=0.2,
        uncorrected_severity=2000.0,
        severity=2100 * 1.1 * 1.05 * 0.9,
        uncorrected_premium=1000.0,
        standard_premium=1020.0,
        premium=918.0,
        uncorrected_take_up=0.25,
        take_up=0.2,
        take_up_without_contact=0.05,
        cost_profile=[0.6, 1.3, 3.0],
    )
    corrections = {"event_load": 0.1, "first_year_ratio": 0.9, "buyer_ratio": 1.3}
    factors = {"ultimate_factor": 1.1, "trend_factor": 1.05, "level_factor": 0.9}
    table, summary = bridge(
        rows,
        terms(unasked_ratio=1.1, uncorrected_odds_ratio=3, uplift_odds_ratio=2, **corrections),
        factors | {"premium_factor": 1.02},
    )
    claims, cost, sales = 0.2 * (0.5 + 1.5), 2182.95, 0.05 + 0.95 * 3 / 11  # odds of 30 to 80
    costed = 0.2 * (0.6 + 1.3) * cost
    margins = 2 * 816 - 1.3 * costed
    expected = {
        "uncorrected": 0.5 * (2000 - claims * 2000) - 30,
        "shrunk_costs": 0.5 * (2000 - claims * 2100) - 30,
        "ultimate_amounts": 0.5 * (2000 - claims * 2310) - 30,
        "trend": 0.5 * (2040 - claims * 2425.5) - 30,
        "shrunk_level": 0.5 * (2040 - claims * cost) - 30,
        "cost_profiles": 0.5 * (2040 - costed) - 30,
        "events": 0.5 * (2040 - 204 - costed) - 30,
        "newcomer_premium": 0.5 * (1836 - 204 - costed) - 30,
        "buyers": 0.5 * margins - 30,
        "shrunk_take_up": sales * margins - 30,
        "uplift": sales * margins - 0.05 * (2 * 816 - 1.1 * costed) - 30,
        "new_selection": sales * (816 - 0.156 * cost) - 0.05 * (816 - 0.132 * cost) - 15,
    }
    assert list(steps(table)) == list(expected) == list(BRIDGE_STEPS)
    assert steps(table) == steps(table, "car") == pytest.approx(expected)
    whole = table[table["product"] == "all"].sort_values("step_number")
    assert whole["step_number"].tolist() == list(range(1, 13))
    assert whole["change"][1:].tolist() == pytest.approx(np.diff(list(expected.values())))
    assert summary.loc["all", "expected_profit"] == pytest.approx(expected["new_selection"])


def test_a_premium_that_is_derived_from_the_cost_follows_its_corrections():
    rows = prospects(
        [1.0],
        expected_claims=0.35,
        uncorrected_severity=2000.0,
        severity=2640.0,
        uncorrected_premium=1000.0,
        premium=1320.0,
    )
    levels = {"tariff": np.nan, "ultimate_factor": 1.1, "trend_factor": 1.2}
    found = list(steps(bridge(rows, levels=levels)[0]).values())
    assert found == pytest.approx([0.069 * margin - 15 for margin in [300, 300, 330] + [396] * 9])


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.slow
def test_with_supplied_numbers_nothing_moves(criterion):
    limits = {"max_contacts": 100, "min_offers": {"home": 60}, "max_risk_profile": 0.9}
    rules = limits | {"criterion": criterion, "control_share": 0.1, "exploration_share": 0.1}
    table, summary = bridge(random_prospects(300), **rules)
    for product, forecast in summary["expected_profit"].items():
        assert list(steps(table, product).values()) == pytest.approx([forecast] * 12)


def test_the_gain_is_over_a_list_that_takes_everyone_as_average():
    _, summary = bridge(prospects([0.2] * 10 + [1.4] * 10))
    good, bad = (0.069 * (949 - 759.375 * profile) - 15 for profile in (0.2, 1.4))
    assert summary["profit_without_scores"].tolist() == pytest.approx([10 * (good + bad)] * 2)
    assert summary["gain_from_scores"].tolist() == pytest.approx([good / (good + bad) - 1] * 2)


def test_the_list_without_scores_does_not_see_them_in_premium_or_take_up():
    rows = prospects([0.5] * 3, premium=[2000.0, 949, 949], take_up=[0.069, 0.5, 0.069])
    rows = rows.assign(unscored_premium=[949.0, 949, 950], unscored_take_up=0.069)
    _, summary = bridge(rows, max_contacts=1)
    third = 0.069 * (949 - 379.6875) - 15
    assert summary.loc["all", "profit_without_scores"] == pytest.approx(third)


@pytest.mark.parametrize(
    "rules",
    [{}, {"max_contacts": 50}, {"exploration_share": 0.2}, {"criterion": "take_up", "budget": 600}],
    ids=str,
)
def test_flat_profiles_gain_nothing(rules):
    rows = random_prospects(300).assign(risk_profile=0.875)
    _, summary = bridge(rows, control_share=0.1, **rules)
    assert summary["gain_from_scores"].tolist() == pytest.approx([0] * 3, abs=1e-9)


def test_there_is_no_ratio_where_nothing_pays_without_scores():
    _, summary = bridge(prospects([0.2, 3.0]))
    assert summary["profit_without_scores"].tolist() == [0, 0]
    assert summary["gain_from_scores"].isna().all()


def test_an_empty_list_ends_at_nothing():
    table, _ = bridge(prospects([1.0], uncorrected_severity=1000.0))
    first, *corrected, last = steps(table).values()
    assert first == pytest.approx(0.069 * 574 - 15)
    assert (corrected, last) == (pytest.approx([0.069 * 189.625 - 15] * 10), 0)


def test_a_book_without_money_has_no_bridge():
    rows = prospects([0.5, 1.0], premium=np.nan, severity=np.nan)
    table, summary = bridge(rows, criterion="risk_profile", max_contacts=1)
    assert table.empty
    assert summary["gain_from_scores"].isna().all()


@pytest.mark.parametrize(("criterion", "is_blank"), [("expected_profit", False), ("take_up", True)])
def test_a_product_without_money_blanks_the_total_only_if_it_is_offered(criterion, is_blank):
    blank = prospects([0.5] * 2, "home", premium=np.nan, severity=np.nan)
    rows = pd.concat([prospects([0.5] * 2), blank], ignore_index=True)
    table, summary = bridge(rows, criterion=criterion, max_offers_per_customer=2)
    profit = 2 * (0.069 * (949 - 379.6875) - 15)
    assert list(steps(table, "car").values()) == pytest.approx([profit] * 12)
    whole = [np.nan if is_blank else profit] * 12
    assert list(steps(table).values()) == pytest.approx(whole, nan_ok=True)
    assert pd.isna(summary.loc["all", "gain_from_scores"]) == is_blank
