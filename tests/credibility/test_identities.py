from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crosscred import credibility
from crosscred.credibility import MODELS, Experience
from support.profiles import cells_of, covariance, experience_of, simulate

seeds = st.integers(0, 10_000)
FITS = [
    *((model, e) for model in ("static", "lagged", "recursive") for e in ("weighted", "moments")),
    ("static", "least_squares"),
    ("recursive", "least_squares"),
    ("lognormal", "weighted"),
]


def random_case(seed):
    """Eight customers with gaps and part years, and static parameters that may be singular."""
    rng = np.random.default_rng(seed)
    size, years = rng.integers(1, 5), rng.integers(1, 6)
    expected = rng.lognormal(-1, 1, (8, size, years)) * (rng.random((8, size, years)) < 0.6)
    products = list("abcd"[:size])
    experience = Experience.from_table(cells_of(rng.poisson(expected), expected, products))
    loadings = rng.normal(0.3, 0.4, (size, rng.integers(1, size + 1)))
    mean, within = rng.uniform(0.7, 1.4, (2, size))
    between = np.outer(mean, mean) * np.expm1(loadings @ loadings.T / 2)
    return experience, {"products": products, "mean": mean, "within": within, "between": between}


def scored(name, experience, **parameters):
    profiles = credibility.supplied(name, **parameters).predict(experience)
    return np.array([profiles.risk_profile, profiles.risk_profile_sd**2])


@given(seeds)
def test_static_scores_follow_the_matrix_formula(seed):
    experience, parameters = random_case(seed)
    mean, between = parameters["mean"], parameters["between"]
    scores, variances = scored("static", experience, **parameters)
    for i, (n, lam) in enumerate(
        zip(experience.total_claims.T, experience.total_expected.T, strict=True)
    ):
        weights = np.diag(lam)
        alpha = between @ weights @ np.linalg.inv(between @ weights + np.diag(parameters["within"]))
        ratios = np.divide(n, lam, out=np.zeros_like(n), where=lam > 0)
        assert scores[:, i] == pytest.approx(np.maximum(mean + alpha @ (ratios - mean), mean / 20))
        assert variances[:, i] == pytest.approx(np.diag(between - alpha @ between))


@pytest.mark.parametrize("name", ["lagged", "recursive"])
@given(seeds)
def test_a_persistence_of_one_gives_the_static_model(name, seed):
    experience, parameters = random_case(seed)
    lasting = np.ones_like(parameters["between"])
    assert scored(name, experience, **parameters, persistence=lasting) == pytest.approx(
        scored("static", experience, **parameters)
    )


@given(seeds, st.floats(0, 1))
def test_recursive_equals_lagged_if_all_products_drift_alike(seed, rate):
    experience, parameters = random_case(seed)
    parameters["persistence"] = np.full_like(parameters["between"], rate)
    assert scored("recursive", experience, **parameters) == pytest.approx(
        scored("lagged", experience, **parameters)
    )


@given(seeds)
def test_the_filter_is_the_best_linear_predictor_also_when_products_drift_differently(seed):
    experience, parameters = random_case(seed)
    rates = np.random.default_rng(seed).uniform(0.3, 1, len(parameters["products"]))
    recursive = credibility.supplied("recursive", **parameters, persistence=np.diag(rates))
    one, other = (
        m.predict(experience) for m in (recursive, MODELS["lagged"](recursive.parameters))
    )
    assert one.risk_profile == pytest.approx(other.risk_profile)
    assert one.risk_profile_sd == pytest.approx(other.risk_profile_sd)


@pytest.mark.parametrize("name", MODELS)
@given(seeds)
def test_a_customers_score_does_not_depend_on_who_else_is_scored(name, seed):
    experience, parameters = random_case(seed)
    parameters["persistence"] = np.full_like(parameters["between"], 0.8)
    alone = scored(name, experience.of_customers(slice(3, 4)), **parameters)
    assert alone[..., 0] == pytest.approx(scored(name, experience, **parameters)[..., 3], rel=1e-9)


@pytest.mark.parametrize("name", MODELS)
@given(seeds)
def test_a_customer_without_history_gets_the_mean_and_the_whole_variance(name, seed):
    experience, parameters = random_case(seed)
    parameters["persistence"] = np.full_like(parameters["between"], 0.8)
    blank = experience.hiding(np.ones(len(experience.products), dtype=bool))
    scores, variances = scored(name, blank, **parameters)[..., 0]
    assert scores == pytest.approx(parameters["mean"])
    assert variances == pytest.approx(np.diag(parameters["between"]))


@pytest.mark.parametrize("name", MODELS)
@given(seeds)
def test_the_order_of_supplied_products_does_not_matter(name, seed):
    experience, parameters = random_case(seed)
    parameters["persistence"] = np.full_like(parameters["between"], 0.8)
    backwards = {key: np.flip(value) for key, value in parameters.items()}
    assert np.array_equal(
        scored(name, experience, **backwards), scored(name, experience, **parameters)
    )


@pytest.mark.parametrize("name", ["static", "lagged", "recursive"])
@given(seeds)
def test_a_product_that_nobody_holds_changes_no_other_score_whatever_its_covariance(name, seed):
    experience, parameters = random_case(seed)
    parameters["persistence"] = np.full_like(parameters["between"], 0.8)
    if len(experience.products) > 1:
        rest = experience.of_products(experience.products[1:])
        fewer = {key: np.array(v)[(slice(1, None),) * np.ndim(v)] for key, v in parameters.items()}
        assert scored(name, rest, **parameters)[:, 1:] == pytest.approx(scored(name, rest, **fewer))


@pytest.fixture(scope="module")
def cells():
    return simulate(1200, covariance(0.8, 0.7, 3), persistence=0.9, frequency=0.5, years=4).cells


def fitted_scores(cells, model, estimator, products=None):
    experience = Experience.from_table(cells, products)
    return credibility.fit(experience, model, estimator).predict(experience).risk_profile


@pytest.mark.parametrize(("model", "estimator"), FITS)
def test_fits_depend_on_neither_names_nor_row_order_nor_an_unheld_product(cells, model, estimator):
    scores = fitted_scores(cells, model, estimator)
    assert scores.std(axis=1).min() > 0.2
    shuffled = cells.sample(frac=1, random_state=1)
    assert np.array_equal(fitted_scores(shuffled, model, estimator), scores)
    widened = fitted_scores(cells, model, estimator, ["a new one"])
    assert widened[1:] == pytest.approx(scores, rel=1e-9)
    assert (widened[0] == 1).all()
    renamed = cells.replace({"product": {"p00": "z", "p01": "y", "p02": "x"}})
    assert fitted_scores(renamed, model, estimator)[::-1] == pytest.approx(scores, rel=2e-3)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_is_restored_from_its_table_in_any_row_order(cells, name):
    experience = Experience.from_table(cells)
    model = credibility.fit(experience, name, "weighted")
    restored = credibility.from_table(model.to_table().sample(frac=1, random_state=0))
    assert restored.name == name
    assert restored.predict(experience).to_table().equals(model.predict(experience).to_table())
    assert ("persistence" in set(model.to_table()["parameter"])) == (
        name in ("lagged", "recursive")
    )


@pytest.mark.parametrize("name", ["lagged", "recursive"])
def test_with_one_period_the_time_models_are_estimated_as_the_static_one(name):
    experience = experience_of(3000, covariance(1, 0.6), frequency=0.8, years=1)
    models = credibility.fit_each(experience, ["static", name], "weighted")
    assert (models[name].parameters.persistence == 1).all()
    assert models[name].parameters.between == pytest.approx(models["static"].parameters.between)


@pytest.mark.parametrize("name", MODELS)
def test_a_tariff_that_is_twice_too_high_halves_every_score(cells, name):
    experience = Experience.from_table(cells)
    doubled = replace(experience, expected=2 * experience.expected)
    one, other = (credibility.fit(e, name, "weighted").predict(e) for e in (experience, doubled))
    assert 2 * other.risk_profile == pytest.approx(one.risk_profile, rel=0.02)
