from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from crosscred import credibility
from crosscred.credibility import MODELS, Experience
from support.profiles import (
    DANISH_BETWEEN,
    DANISH_MEAN,
    cells_of,
    checks,
    covariance,
    experience_of,
    simulate,
    wisconsin,
)

VARIANCE, CORRELATION = 0.6, 0.6
STATIC = [("static", "weighted"), ("static", "moments"), ("lognormal", "weighted")]
DRIFTING = [(model, e) for model in ("lagged", "recursive") for e in ("weighted", "moments")]


def errors_in_standard_errors(model, experience, persistence, shape):
    """Each estimate's distance from the truth, by the name of the parameter."""
    table, pair = model.to_table(), credibility.correlations(model, experience).iloc[0]
    is_own = table["other_product"].isna() | (table["product"] == table["other_product"])
    table = table[is_own | (table["product"] < table["other_product"])]
    between = np.where(is_own[table.index], VARIANCE, VARIANCE * CORRELATION)
    # A lognormal book's persistence is that of the logarithms.
    lasting = persistence if shape == "gamma" else ((1 + between) ** persistence - 1) / between
    name = table["parameter"]
    truth = np.select([name == "between", name == "persistence"], [between, lasting], 1)
    found = list(zip(name, (table["value"] - truth) / table["standard_error"], strict=True))
    return [*found, ("correlation", (pair["correlation"] - CORRELATION) / pair["standard_error"])]


def distances(fits, persistence, shape, customers, books):
    found = {}
    for seed in range(books):
        experience = experience_of(
            customers,
            covariance(VARIANCE, CORRELATION),
            persistence=persistence,
            shape=shape,
            frequency=0.15,
            seed=seed,
        )
        for fit in fits:
            model = credibility.fit(experience, *fit)
            for name, z in errors_in_standard_errors(model, experience, persistence, shape):
                found.setdefault((*fit, name), []).append(z)
    return {key: np.array(z) for key, z in found.items()}


@pytest.mark.parametrize("shape", ["lognormal", "gamma"])
@pytest.mark.parametrize("persistence", [1, 0.8])
def test_every_estimator_finds_the_truth_within_its_standard_errors(shape, persistence):
    fits = [*DRIFTING, ("lagged", "least_squares"), ("recursive", "least_squares")]
    if persistence == 1:
        fits += [*STATIC, ("static", "least_squares")]
    for key, z in distances(fits, persistence, shape, 15_000, books=1).items():
        assert np.abs(z).max() < 3.3, key


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fits", "persistence", "books", "shape"),
    [
        (STATIC, 1, 80, "lognormal"),
        (STATIC, 1, 80, "gamma"),
        (DRIFTING, 0.8, 80, "lognormal"),
        (DRIFTING, 0.8, 80, "gamma"),
        ([("static", "least_squares")], 1, 40, "gamma"),
        ([("recursive", "least_squares")], 0.8, 30, "lognormal"),
    ],
)
def test_intervals_of_95_percent_have_about_that_coverage(fits, persistence, books, shape):
    for key, z in distances(fits, persistence, shape, 10_000, books).items():
        assert np.mean(np.abs(z) < 1.96) >= 0.87, key
        assert 0.55 < np.sqrt(np.mean(z**2)) < 1.3, key


@pytest.mark.parametrize("name", MODELS)
def test_a_scores_standard_deviation_is_the_size_of_its_error(name):
    persistence = 0.8 if name in ("lagged", "recursive") else 1
    book = simulate(30_000, covariance(0.5, 0.7), persistence=persistence, frequency=0.4)
    experience = Experience.from_table(book.cells)
    profiles = credibility.fit(experience, name, "weighted").predict(experience)
    errors = (book.next_profile - profiles.risk_profile) / profiles.risk_profile_sd
    assert np.mean(errors**2) == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize(("name", "estimator"), STATIC)
def test_prospects_get_nearly_all_the_gain_of_the_true_parameters(name, estimator):
    book = simulate(60_000, DANISH_BETWEEN, mean=DANISH_MEAN, frequency=0.1)
    experience = Experience.from_table(book.cells)

    def gain(model):
        errors = (book.next_profile - model.predict(experience).risk_profile) ** 2
        return ((book.next_profile - DANISH_MEAN[:, None]) ** 2 - errors)[~book.is_held].sum()

    true = credibility.supplied(name, experience.products, DANISH_BETWEEN, DANISH_MEAN, DANISH_MEAN)
    assert gain(credibility.fit(experience, name, estimator)) >= 0.95 * gain(true) > 0


def test_the_weighted_estimator_solves_its_equations():
    experience = experience_of(2000, covariance(0.8, 0.5), frequency=0.5)
    found = credibility.fit(experience, "static", "weighted").parameters
    n, lam = experience.total_claims, experience.total_expected
    u = 1 / (found.mean[:, None] + lam * np.diag(found.between)[:, None])
    r = n - found.mean[:, None] * lam
    between = ((u * r) @ (u * r).T - np.diag((u**2 * n).sum(1))) / ((u * lam) @ (u * lam).T)
    assert found.mean == pytest.approx((u * n).sum(1) / (u * lam).sum(1))
    assert found.between == pytest.approx(between)


def test_moments_by_hand():
    # Ratios 0, 2 | 2, 4 | 7, 9: within (2 + 2 + 2) / 3, between (2·26 − 2·2) / (6 − 2).
    cells = cells_of([[[0, 2]], [[2, 4]], [[7, 9]]], np.ones((3, 1, 2)), ["motor"])
    found = credibility.fit(Experience.from_table(cells), "static", "moments").parameters
    assert (found.mean[0], found.within[0], found.between[0, 0]) == pytest.approx((4, 2, 12))


def test_moments_take_one_period_to_be_poisson_and_say_so():
    experience = experience_of(3000, covariance(0.5, 0.5), frequency=0.5, years=1)
    model = credibility.fit(experience, "static", "moments")
    assert model.parameters.within == pytest.approx(model.parameters.mean, rel=0.02)
    assert "poisson_within" in checks(model.findings)


def test_moments_tell_yearly_shocks_from_drift():
    experience = experience_of(20_000, [[0.5]], frequency=1, persistence=0.9, shape="lognormal")
    # Claims that come in pairs have twice the variance for their number.
    paired = replace(experience, claims=2 * experience.claims, expected=2 * experience.expected)
    found = credibility.fit(paired, "recursive", "moments").parameters
    assert found.within[0] == pytest.approx(2, abs=0.1)
    assert found.between[0, 0] == pytest.approx(0.5, abs=0.05)
    assert found.persistence[0, 0] == pytest.approx(0.88, abs=0.03)


def test_each_product_gets_its_own_persistence():
    lasting, fleeting = (
        simulate(15_000, [[0.8]], persistence=rate, frequency=0.5, seed=seed).cells
        for seed, rate in enumerate([1, 0.5])
    )
    cells = pd.concat([lasting, fleeting.assign(product="p01")])
    for name in ("lagged", "recursive"):
        found = credibility.fit(Experience.from_table(cells), name, "weighted").parameters
        assert np.diag(found.persistence) == pytest.approx([1, 0.45], abs=0.06)


@pytest.mark.parametrize("name", ["static", "lagged", "recursive"])
def test_least_squares_minimises_the_weighted_error_of_predictions_a_year_ahead(name):
    experience = experience_of(3000, covariance(1, 0.5), persistence=0.8, frequency=0.6, years=4)

    def error(parameters):
        return sum(
            np.sum(
                experience.exposure[j]
                * (
                    experience.claims[j]
                    - experience.expected[j]
                    * MODELS[name](parameters).predict(experience.of_periods(slice(j))).risk_profile
                )
                ** 2
            )
            for j in range(1, 4)
        )

    best = credibility.fit(experience, name, "least_squares").parameters
    rivals = [credibility.fit(experience, name, "weighted").parameters]
    for change in (0.95, 1.05):
        rivals += [
            replace(best, between=best.between * np.where(entries, change, 1))
            for entries in (np.diag([1, 0]), np.diag([0, 1]), 1 - np.eye(2))
        ]
        if name != "static":
            rivals.append(replace(best, persistence=best.persistence * change))
    assert error(best) < min(map(error, rivals))


def test_least_squares_on_one_period_falls_back_and_says_so():
    experience = experience_of(2000, covariance(1, 0.5), frequency=0.6, years=1)
    model, weighted = (
        credibility.fit(experience, "static", e) for e in ("least_squares", "weighted")
    )
    assert "least_squares_unused" in checks(model.findings)
    assert np.array_equal(model.parameters.between, weighted.parameters.between)


def test_least_squares_pair_by_pair_finds_the_truth_on_three_products():
    between = np.array([[0.8, 0.2, 0.5], [0.2, 0.5, 0.3], [0.5, 0.3, 0.7]])
    experience = experience_of(12_000, between, frequency=0.4, years=4)
    found = credibility.fit(experience, "static", "least_squares").parameters
    assert found.standard_errors["between"].max() < 0.15
    assert (np.abs(found.between - between) < 3.3 * found.standard_errors["between"]).all()


@pytest.mark.parametrize("estimator", ["weighted", "moments"])
@pytest.mark.parametrize("name", MODELS)
def test_estimates_on_wisconsin_form_a_valid_covariance_over_time(public_data, name, estimator):
    found = credibility.fit(
        Experience.from_table(wisconsin(public_data)), name, estimator
    ).parameters

    def block(lag):
        ahead = found.between * found.persistence ** abs(lag)
        return ahead if lag >= 0 else ahead.T

    whole = np.block([[block(j - earlier) for earlier in range(6)] for j in range(6)])
    assert np.linalg.eigvalsh(whole)[0] > -1e-7
