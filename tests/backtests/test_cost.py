"""The deviance of predicted costs."""

import numpy as np
import pytest
import statsmodels.api as sm

from crosscred import backtests
from crosscred.backtests._cost import Costs
from support.profiles import covariance, plan, simulate, tariff


def test_the_ratio_agrees_with_statsmodels():
    rng = np.random.default_rng(0)
    expected, amount, scores = rng.lognormal(0, 1, (3, 200))
    a_priori = expected * amount
    observed, deviance = rng.poisson(0.5, 200) * amount, sm.families.Tweedie(var_power=1.5).deviance

    found = Costs(observed, amount, np.ones(200)).deviance_ratio(expected, scores)

    ratio = deviance(observed, a_priori * scores) / deviance(observed, a_priori)
    assert found.value == pytest.approx(ratio)


def test_unknown_costs_are_left_out_and_a_recovery_is_no_cost():
    """At no cost the deviance is 4√μ, and at a cost of 9 it is 4(3 − √μ)²/√μ."""
    ones = np.ones(3)
    costs = Costs(np.array([np.nan, -5, 9]), 4 * ones, ones)

    assert costs.deviance_ratio(ones, ones / 4).value == pytest.approx(20 / 10)
    assert costs._replace(observed=costs.observed * [1, 1, 0]).deviance_ratio(ones, ones) is None


def ratios(amounts):
    """Each test's mean cost_deviance_ratio by model, where a claim's amount is that of its Θ."""
    book = simulate(1500, covariance(1, 0.9), frequency=0.6, holding=1)
    rows = book.cells.assign(tariff_claims=book.cells["expected_claims"])
    risk = book.next_profile[rows["product"].str[1:].astype(int), rows["customer_id"].astype(int)]
    rng = np.random.default_rng(0)
    rows["claim_amount"] = rng.gamma(2 * rows["claim_count"], amounts(risk, rows) / 2)
    tests = (backtests.hidden_product, backtests.next_period)
    found = {}
    for figures in (test(rows, tariff, plan("lognormal"), {}).figures for test in tests):
        costs = figures[figures["metric"] == "cost_deviance_ratio"]
        found |= costs.groupby(["test", "model"])["value"].mean().to_dict()
    return found


@pytest.mark.slow
def test_the_cost_is_scored_with_what_the_amounts_show():
    """Where amounts make up for frequency, cost is flat, and the risk profile alone would lose."""
    level, flat = ratios(lambda risk, _: 100 + 0 * risk), ratios(lambda risk, _: 100 / risk)

    for test in ("hidden_product", "prospect", "next_period"):
        assert level[test, "a_priori"] == 1
        assert level[test, "lognormal"] < 0.9
        assert flat[test, "lognormal"] == pytest.approx(1, abs=0.03)


@pytest.mark.slow
def test_a_hidden_product_s_own_amounts_are_not_seen():
    """Odd customers' claims on p00 are ten times as dear, which only its own history shows."""

    def amounts(_, rows):
        return np.where(
            (rows["product"] == "p00") & (rows["customer_id"].astype(int) % 2), 1000, 100
        )

    found, level = ratios(amounts), ratios(lambda risk, _: 100 + 0 * risk)

    assert found["hidden_product", "lognormal"] > level["hidden_product", "lognormal"]
    assert found["next_period", "lognormal"] < level["next_period", "lognormal"]


def test_without_amounts_there_is_no_figure():
    rows = simulate(200, covariance(1, 0.9), frequency=0.6).cells.assign(claim_amount=np.nan)

    figures = backtests.next_period(rows, tariff, plan("lognormal"), {}).figures

    assert "cost_deviance_ratio" not in set(figures["metric"]) != set()
