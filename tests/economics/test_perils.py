"""Cost by peril, and the test of whether a peril says anything about the customer."""

import tomllib

import numpy as np
import pandas as pd
import pytest

from crosscred import economics, regression
from crosscred.core import Factors, Findings, Month
from crosscred.economics import Terms
from support.offers import stored

END = pd.Timestamp("2025-12-31")
DENSITY = np.array([-1.5, 0, 1.5])
SLOPES = {"theft": 1, "fire": -1, "glass": 0}


def true_cost(density):
    """Each peril has half a claim a year at a density of 0, and a claim costs 1,000."""
    return sum(500 * np.exp(slope * density) for slope in SLOPES.values())


def cover(customers, product="home"):
    ids = [f"{number:05}" for number in range(customers)]
    rows = pd.DataFrame({"customer_id": ids, "product": product, "period_end": END})
    return rows.assign(exposure=1.0, reported_exposure=1.0, expected_claims=1.0)


def claims_of(cells, counts, peril):
    rows = cells.loc[cells.index.repeat(counts), ["customer_id", "product", "period_end"]]
    return rows.assign(claim_count=1, claim_amount=1000.0, peril=peril, is_cost_only=False)


def value(*, slopes=SLOPES, by_peril=True, premium=None, cost_only=(), profile=None, seed=0):
    """Prospects at the three densities, each with a cost profile of 0.5 on the counted claims."""
    rng, cells = np.random.default_rng(seed), cover(4000)
    density = rng.uniform(-1.5, 1.5, len(cells)).round(1)
    losses = pd.concat(
        claims_of(cells, rng.poisson(0.5 * np.exp(slope * density)), peril)
        for peril, slope in slopes.items()
    ).reset_index(drop=True)
    losses["is_cost_only"] = losses["peril"].isin(cost_only)
    share = losses["is_cost_only"].mean()
    counts = losses.query("~is_cost_only")["customer_id"].value_counts()
    cells["claim_count"] = cells["customer_id"].map(counts).fillna(0)
    cells["expected_claims"] = cells["claim_count"].mean()
    cells["premium"] = premium(density) if premium else 2500.0
    customers = cells[["customer_id"]].assign(**{"factor:density": density.astype(str)})
    customers, rating = stored("customers", customers), {"home": Factors(("density",))}
    terms, shares = {"home": Terms()}, {"home": share}
    fits = economics.fit_risk_models(cells, losses, customers, rating, terms, Findings())
    plain = regression.to_table(fits := economics.with_cost_only(fits, shares))
    scored = cells[["customer_id", "product"]].assign(
        risk_profile=profile(density) if profile else 1
    )
    models, levels = economics.fit_costs(
        cells,
        losses if by_peril else losses.drop(columns="peril"),
        *(customers, plain, rating, terms, Month(2025, 12), shares, scored),
    )
    corrections = economics.Corrections.from_tables(
        regression.to_table([*fits, *models]), stored("cost_levels", levels)
    )
    rows = pd.DataFrame({"product": "home", "factor:density": DENSITY.astype(str)})
    rows = economics.value_prospects(rows, plain, pd.DataFrame(), terms, Findings())
    parameters = pd.DataFrame(columns=["parameter", "product", "value"])
    rows = corrections.apply(rows.assign(cost_profile=0.5, cost_profile_sd=0.2), parameters, terms)
    return rows.assign(cost=rows["expected_claims"] * rows["severity"])


def test_density_raises_theft_and_lowers_fire_which_only_their_sum_shows():
    np.testing.assert_allclose(value()["cost"], true_cost(DENSITY), rtol=0.05)
    assert value(by_peril=False)["cost"][1] > 1.2 * true_cost(0)


@pytest.mark.slow
def test_a_tariff_that_is_built_by_peril_shows_no_margin_that_is_not_there():
    rows = value(premium=lambda density: true_cost(density) / 0.8)

    np.testing.assert_allclose(rows["cost"] / rows["premium"], 0.8, rtol=0.08)


@pytest.mark.slow
def test_a_shape_that_the_risk_profiles_have_already_is_not_counted_twice():
    rows = value(profile=lambda density: true_cost(density) / 2000)

    assert np.ptp(rows["cost"]) < 0.15 * np.ptp(true_cost(DENSITY))


@pytest.mark.slow
def test_perils_that_are_alike_add_no_noise():
    rows = value(slopes=dict.fromkeys(SLOPES, 0))

    np.testing.assert_allclose(rows["cost"], 1500, rtol=0.03)


@pytest.mark.slow
def test_claims_that_only_cost_stay_in_the_cost_and_the_profile_multiplies_the_rest():
    rows, cost = value(cost_only=["glass"]), true_cost(DENSITY)

    np.testing.assert_allclose(rows["cost"], value()["cost"], rtol=0.01)
    np.testing.assert_allclose(rows["cost_profile"], (500 + 0.5 * (cost - 500)) / cost, rtol=0.02)
    np.testing.assert_allclose(rows["cost_profile_sd"], 0.2 * (cost - 500) / cost, rtol=0.03)


def test_a_holder_s_counted_claims_are_raised_to_the_whole_cost():
    """Of 10 claims that cost 1,000 in all, 4 are glass and cost 200. The rest are halved."""
    profiles = pd.DataFrame({"customer_id": ["7"], "product": "car", "cost_profile": 0.5})
    levels = pd.DataFrame({"product": ["car"], "mean_profile": 1.0}).assign(
        cost_only_share=0.4, cost_only_cost_share=0.2
    )

    [multiplier] = economics.holders_profiles(profiles, levels)["cost_profile"]
    assert 6 * 100 * multiplier == pytest.approx(200 + 800 / 2)


def describe(powers, cost_only=None, product="home", seed=0):
    """The table and the findings, where each peril's frequency goes with Θ to its power."""
    rng, home, car = np.random.default_rng(seed), cover(4000, product), cover(4000, "car")
    risk = rng.gamma(2, 1 / 2, len(home))
    losses = pd.concat(
        claims_of(home, rng.poisson(0.4 * risk**power), peril) for peril, power in powers.items()
    ).reset_index(drop=True)
    cost_only = cost_only or {}
    losses["is_cost_only"] = losses["peril"].isin(cost_only.get("peril", ()))
    cells = pd.concat([home.assign(claim_count=0), car.assign(claim_count=rng.poisson(risk))])
    findings = Findings()
    table = economics.describe_perils(losses, cells, {product: cost_only}, findings)
    return stored("perils", table).set_index("peril"), findings


def test_perils_without_a_signal_get_a_line_to_paste_that_keeps_what_is_set():
    powers = {"theft": 1, "fire": 1, 'gl"ass': 0, "hail": 0, "flood": 0, None: 1}
    table, [finding] = describe(powers, {"peril": ("hail",), "at fault": ("no",)}, "my home")

    assert table["signal"][["theft", 'gl"ass']].tolist() == pytest.approx([1, 0], abs=0.2)
    assert '[products."my home"]' in finding.message
    assert tomllib.loads(finding.message.splitlines()[-1]) == {
        "cost_only": {"peril": ["hail", "flood", 'gl"ass'], "at fault": ["no"]}
    }


@pytest.mark.parametrize("powers", [(1, 1, 1), (1, 1, 0.7), (0, 0, 0), (0,)])
def test_nothing_is_suggested_unless_a_peril_is_far_weaker_than_the_rest(powers):
    assert not describe(dict(zip(SLOPES, powers, strict=False)))[1]


def test_free_text_perils_are_gathered_and_every_claim_is_counted():
    cells = cover(500)
    losses = claims_of(cells, 1, cells["customer_id"].to_numpy())

    table = economics.describe_perils(losses, cells.assign(claim_count=1), {}, Findings())

    assert (len(table), table["claims"].sum()) == (31, 500)
