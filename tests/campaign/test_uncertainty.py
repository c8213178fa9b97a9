"""The errors of the estimates, and the interval that includes them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from crosscred import regression
from crosscred.campaign import estimate_errors, find_stakes, summarise
from crosscred.campaign._profit import Profit
from crosscred.core import Factors
from crosscred.economics import Corrections
from crosscred.economics._buyers import NEWCOMER
from crosscred.economics._cost_pattern import COST
from crosscred.economics._take_up import ARM, TAKE_UP
from support.offers import draw_profits, offers

LEVELS = {"level_sd": 0.0, "trend_sd": 0.0, "event_load": 0.0, "event_load_sd": 0.0}
PRODUCTS = ["car", "home"]


def errors(rows, models=(), levels=(), buyer_sd=0.0, links=(), elasticity_sd=0.0, **configured):
    stakes = find_stakes(rows.assign(expected_profit=0.0)).assign(mean_profile=1.0)
    unset = {"configured_take_up": np.nan, "configured_without_contact": np.nan}
    table = estimate_errors(
        stakes,
        Corrections({"car": dict(models)}, pd.DataFrame(LEVELS | dict(levels), PRODUCTS)),
        pd.DataFrame({"product": PRODUCTS, "channel": "phone"} | unset | configured),
        pd.DataFrame({"product": PRODUCTS, "buyer_ratio_sd": buyer_sd}),
        pd.DataFrame(list(links), columns=["product", "correlation", "standard_error"]),
        pd.DataFrame({"product": PRODUCTS, "elasticity_sd": elasticity_sd}),
    )
    return table.set_index("product")


@pytest.fixture
def two_products():
    """Each has 100 offers, with 10 sales that claim 6,075, of which 2 would come anyway."""
    figures = {"take_up": 0.1, "take_up_without_contact": 0.02, "event_cost": 50.0}
    return offers(200, product=PRODUCTS * 100, **figures)


@pytest.mark.parametrize(
    ("error", "each", "is_shared"),
    [
        ({"levels": {"level_sd": 0.1}}, 0.1 * 4860, False),
        ({"levels": {"trend_sd": 0.1}}, 0.1 * 4860, True),
        ({"buyer_sd": 0.1}, 0.1 * 6075, True),
        ({"elasticity_sd": 0.1}, 0.1 * 4860 * -np.log(0.8), True),
        # A tenth of the 1,215 by which the scores lower the cost, and at most all of it.
        ({"links": [(name, 0.5, 0.05) for name in PRODUCTS]}, 121.5, True),
        ({"links": [(name, 0.1, 0.3) for name in PRODUCTS]}, 1215, True),
    ],
)
def test_shared_errors_add_up_and_the_others_partly_cancel(two_products, error, each, is_shared):
    whole = each * (2 if is_shared else 2**0.5)
    assert errors(two_products, **error)["estimate_sd"].tolist() == pytest.approx(
        [each] * 2 + [whole]
    )


def test_errors_of_different_kinds_are_independent_and_events_are_apart(two_products):
    levels = {"level_sd": 0.03, "trend_sd": 0.04, "event_load": 0.05, "event_load_sd": 0.1}
    table = errors(two_products, levels=levels)
    assert table.loc["car", "estimate_sd"] == pytest.approx(0.05 * 4860)
    assert table.loc["all", ["expected_sales", "event_cost", "event_sd"]].tolist() == pytest.approx(
        [20, 800, 1600]
    )


def fitted(target):
    """A model by region, and for take-up by arm too."""
    arms = ["contact"] * 3 + ["control"] * 3
    past = pd.DataFrame({"factor:region": [*"abc"] * 2, f"factor:{ARM}": arms})
    is_sale, weight = target == TAKE_UP, np.full(6, 500.0)
    return regression.fit_shrunk(
        past,
        weight * ([0.4, 0.3, 0.2, 0.2, 0.12, 0.08] if is_sale else [0.7, 1, 1.4] * 2),
        weight,
        Factors(("region", ARM) if is_sale else ("region",)),
        family="binomial" if is_sale else "poisson",
        product="car",
        target=target,
    )


def valued(model):
    """Offers whose cost, premium or take-up comes from this model."""
    rows = offers(3, risk_profile=[0.2, 0.5, 1.2], expense_ratio=0.2, discount=0.1, buyer_ratio=1.1)
    rows = rows.assign(take_up=0.3, take_up_without_contact=0.1, **{"factor:region": [*"abc"]})
    with_contact, without = (
        model.predict(rows.assign(**{f"factor:{ARM}": arm})) for arm in ("contact", "control")
    )
    if model.target == TAKE_UP:
        return rows.assign(take_up=with_contact, take_up_without_contact=without)
    column = "severity" if model.target == COST else "premium"
    return rows.assign(**{column: rows[column] * with_contact})


@pytest.mark.parametrize("target", [COST, NEWCOMER, TAKE_UP])
def test_the_delta_method_agrees_with_draws_of_the_coefficients(target):
    """The draws lie a standard deviation either way along each axis of the covariance."""
    model = fitted(target)

    def profit(shift):
        moved = model.coefficients.assign(coefficient=model.coefficients["coefficient"] + shift)
        return Profit.from_table(valued(replace(model, coefficients=moved))).mean.sum()

    sizes, axes = np.linalg.eigh(model.covariance)
    draws = [(profit(axis) - profit(-axis)) / 2 for axis in (axes * sizes.clip(0) ** 0.5).T]
    found = errors(valued(model), {target: model}).loc["all", "estimate_sd"]
    assert found == pytest.approx(np.linalg.norm(draws), rel=0.01)
    assert found > 1


def test_a_supplied_take_up_has_no_error():
    model = fitted(TAKE_UP)
    found = errors(valued(model), {TAKE_UP: model}, configured_take_up=0.3)
    assert found["estimate_sd"].tolist() == [0, 0]


def total(rows, sales, *, is_thesis_variance=False, **figures):
    none = {"estimate_sd": 0, "event_cost": 0, "event_sd": 0}
    table = pd.DataFrame({"product": ["car", "all"], "expected_sales": sales} | none | figures)
    summary, _ = summarise(rows, ["car"], is_thesis_variance=is_thesis_variance, errors=table)
    return summary.iloc[-1]


def test_the_interval_with_errors_agrees_with_a_simulation():
    rng, size = np.random.default_rng(0), 100_000
    rows = offers(30, take_up=0.6, risk_profile_sd=0.4, severity_variance=1e6)
    draws = draw_profits(rows, rng, size).sum(axis=1)
    draws += rng.normal(0, 6000, size) + 3000 - rng.gamma(0.36, 3000 / 0.36, size)
    found = total(rows, 18, estimate_sd=6000, event_cost=3000, event_sd=5000)
    assert found["expected_profit"] == pytest.approx(draws.mean(), abs=100)
    assert found["profit_sd"] == pytest.approx(draws.std(), rel=0.01)
    ends = np.quantile(draws, [0.025, 0.975])
    assert found[["profit_low", "profit_high"]].tolist() == pytest.approx(ends, abs=300)
    assert found["loss_probability"] == pytest.approx((draws < 0).mean(), abs=0.005)


def test_another_list_has_errors_in_proportion_to_its_sales_and_the_thesis_none():
    rows = offers(100, take_up=0.1)
    variance = 100 * (0.09 * 341.5**2 + 0.1 * 0.3 * 2025**2)
    assert total(rows, 40, estimate_sd=8000)["profit_sd"] ** 2 == pytest.approx(variance + 2000**2)
    thesis = total(rows, 10, is_thesis_variance=True, estimate_sd=8000)
    assert thesis["profit_sd"] ** 2 == pytest.approx(variance)
    empty = total(rows[:0], 10, estimate_sd=8000)
    assert empty[["profit_low", "profit_high", "profit_sd"]].tolist() == [0, 0, 0]


def test_errors_leave_the_loss_where_nobody_buys_as_it_is():
    found = total(offers(1, take_up=0.01), 0.01, estimate_sd=50)
    assert found[["profit_low", "profit_high"]].tolist() == [-15, -15]
