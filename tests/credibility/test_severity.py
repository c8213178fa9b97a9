"""Amounts that follow the customer, on books whose truth is known."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from crosscred import credibility, regression
from crosscred.core import Factors
from crosscred.credibility import Experience, Severity
from crosscred.economics import Terms, without_supplied
from support.offers import stored

PRODUCTS, YEARS, LOG_SD = ("car", "home", "pet"), 4, 0.7
RATING = dict.fromkeys(PRODUCTS, Factors(("region",)))


@cache
def book(elasticity=0.0, shared=0.0, own=0.0, region=0.0, blank=0.0, customers=3000, seed=0):
    """Observations, the true model, and the true cost profiles (K, I). Amounts rise 10% a year."""
    rng = np.random.default_rng(seed)
    shape = len(PRODUCTS), customers
    log_risk = LOG_SD * (0.8**0.5 * rng.normal(size=customers) + 0.2**0.5 * rng.normal(size=shape))
    risk = np.exp(log_risk - LOG_SD**2 / 2)
    effect = shared**0.5 * rng.normal(size=customers) + own**0.5 * rng.normal(size=shape)
    size = risk**elasticity * np.exp(effect)
    size /= (risk * size).mean(axis=1, keepdims=True)
    year, product, customer = np.indices((YEARS, *shape)).reshape(3, -1)
    counts = rng.poisson(0.5 * risk[product, customer])
    row = np.repeat(np.arange(len(counts)), counts)
    mean = 1000 * size[product, customer] * 1.1**year * np.exp(region * (customer % 2))
    is_valued = rng.random(len(row)) >= blank
    amounts = mean[row] * rng.lognormal(-0.5, 1, len(row)) * is_valued
    rows = pd.DataFrame(
        {
            "customer_id": pd.Index([f"{number:05}" for number in range(customers)])[customer],
            "product": pd.Index(PRODUCTS)[product],
            "period_end": pd.date_range("2020-12-31", periods=YEARS, freq="YE")[year],
            "factor:region": pd.Index(["south", "north"])[customer % 2],
            "claim_count": counts,
            "claim_amount": np.bincount(row, amounts, len(counts)),
            "claims_with_amount": np.bincount(row[is_valued], minlength=len(counts)),
        }
    ).assign(exposure=1.0, expected_claims=0.5)
    between = np.expm1(LOG_SD**2 * (0.8 + 0.2 * np.eye(len(PRODUCTS))))
    return rows, credibility.supplied("lognormal", PRODUCTS, between), risk * size


@cache
def fitted(**truth):
    rows, model, _ = book(**truth)
    profiles = model.predict(Experience.from_table(rows))
    return Severity.fit(rows, profiles, RATING), profiles


def hidden(**truth):
    """The risk profiles and the cost profiles on car, for customers who had never held it."""
    (rows, model, _), (severity, _) = book(**truth), fitted(**truth)
    seen = rows[rows["product"] != "car"]
    profiles = model.predict(Experience.from_table(seen, PRODUCTS))
    return profiles, severity.predict(severity.losses(seen), profiles)


FALLING = {"elasticity": -0.4, "shared": 0.1, "own": 0.1}


def test_the_elasticity_and_the_variances_are_recovered():
    table = fitted(**FALLING)[0].parameters

    assert table["elasticity"].tolist() == pytest.approx([-0.4] * 3, abs=0.07)
    # What the counts leave unknown of Θ shows in the amounts too, mostly as an own effect: about
    # 0.4² times a posterior variance of 0.2.
    assert table["shared_variance"].tolist() == pytest.approx([0.11] * 3, abs=0.03)
    assert table["own_variance"].tolist() == pytest.approx([0.13] * 3, abs=0.03)
    assert table["within_variance"].tolist() == pytest.approx([1] * 3, abs=0.25)


def test_a_hidden_product_s_cost_is_calibrated_where_the_risk_profile_is_not():
    (risk, cost), truth = hidden(**FALLING), book(**FALLING)[2][0]
    best, *_, worst = np.array_split(np.argsort(risk.risk_profile[0]), 5)

    for fifth in (best, worst):
        assert cost.risk_profile[0, fifth].mean() == pytest.approx(truth[fifth].mean(), rel=0.06)
        assert risk.risk_profile[0, fifth].mean() != pytest.approx(truth[fifth].mean(), rel=0.15)
    errors = truth - cost.risk_profile[0]
    assert np.mean(errors**2) < 0.9 * np.mean((truth - risk.risk_profile[0]) ** 2)
    assert errors.std() == pytest.approx(np.mean(cost.risk_profile_sd[0] ** 2) ** 0.5, rel=0.15)


def test_the_holders_whole_cost_stays_as_it_was():
    (severity, profiles), rows = fitted(**FALLING), book(**FALLING)[0]
    costs = severity.predict(severity.losses(rows), profiles)

    assert costs.risk_profile.mean(axis=1) == pytest.approx(
        profiles.risk_profile.mean(axis=1), 0.02
    )


@pytest.mark.parametrize("truth", [{}, {"region": 1.0, "blank": 0.3, "seed": 1}], ids=str)
def test_inflation_factors_and_blank_amounts_do_not_pass_for_a_trait_of_the_customer(truth):
    risk, cost = hidden(**truth)

    np.testing.assert_allclose(cost.risk_profile, risk.risk_profile)
    np.testing.assert_allclose(cost.risk_profile_sd, risk.risk_profile_sd)


def test_a_product_without_amounts_takes_the_book_s_elasticity():
    rows, profiles = book(**FALLING)[0], fitted(**FALLING)[1]
    rows = rows.assign(claim_amount=rows["claim_amount"].where(rows["product"] != "pet"))
    severity = Severity.fit(rows, profiles, RATING)
    costs = severity.predict(severity.losses(rows), profiles)

    assert severity.parameters.loc["pet", "elasticity"] == pytest.approx(-0.4, abs=0.07)
    assert costs.risk_profile[2].mean() == pytest.approx(profiles.risk_profile[2].mean())


@pytest.mark.parametrize("amount", [np.nan, 0.0, -5.0, 700.0])
def test_amounts_that_say_nothing_leave_the_profiles_alone(amount):
    rows, model, _ = book(customers=200)
    rows = rows.assign(claim_amount=amount * rows["claim_count"])
    profiles = model.predict(Experience.from_table(rows))
    severity = Severity.fit(rows, profiles, RATING)

    costs = severity.predict(severity.losses(rows), profiles)
    np.testing.assert_allclose(costs.risk_profile, profiles.risk_profile)


def test_a_product_whose_severity_is_supplied_keeps_its_profiles():
    (severity, profiles), rows = fitted(**FALLING), book(**FALLING)[0]
    used = without_supplied(severity, {"car": Terms(severity=900), "home": Terms()})

    costs = used.predict(used.losses(rows), profiles).risk_profile
    np.testing.assert_allclose(costs[0], profiles.risk_profile[0])
    assert costs[1].std() < 0.95 * profiles.risk_profile[1].std()


def test_the_stored_tables_restore_the_model():
    (severity, profiles), rows = fitted(**FALLING), book(**FALLING)[0]
    restored = Severity.from_tables(
        stored("amount_models", regression.to_table(severity.models.values())),
        stored("severity_parameters", severity.parameters.reset_index()),
    )

    ours, theirs = (each.predict(each.losses(rows), profiles) for each in (severity, restored))
    np.testing.assert_allclose(ours.risk_profile, theirs.risk_profile)
