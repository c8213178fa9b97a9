import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosscred import credibility
from crosscred.credibility import MODELS, Experience
from support.profiles import cells_of, checks, covariance, experience_of, simulate


def prospects_spread(experience, name):
    model = credibility.fit(experience, name, "weighted")
    rows = zip(model.predict(experience).risk_profile, experience.has_held, strict=True)
    return max(scores[~has_held].std() for scores, has_held in rows), model.findings


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("between", "holding", "reason"),
    [
        (np.zeros((3, 3)), 0.6, "no_heterogeneity"),
        (covariance(0.8, 0, 3), 0.6, "no_signal"),
        (covariance(0.8, 0.8, 3), 0, "few_joint_holders"),
    ],
)
def test_without_a_signal_prospects_score_alike_and_a_warning_says_why(
    name, between, holding, reason
):
    experience = experience_of(3000, between, holding=holding, frequency=0.3)
    spread, findings = prospects_spread(experience, name)
    assert spread < 1e-6
    assert {(finding.level, finding.check_name) for finding in findings} == {("warning", reason)}


def test_noise_is_hardly_ever_taken_for_a_signal():
    books = (experience_of(600, covariance(0.5, 0, 3), seed=seed) for seed in range(100))
    assert sum(prospects_spread(book, "static")[0] > 1e-6 for book in books) <= 2


@pytest.mark.parametrize("name", MODELS)
def test_a_negative_correlation_is_a_signal_too(name):
    experience = experience_of(4000, covariance(0.6, -0.45), frequency=0.4)
    model = credibility.fit(experience, name, "weighted")
    assert model.parameters.between[0, 1] == pytest.approx(-0.27, abs=0.08)
    assert "no_signal" not in checks(model.findings)


def test_an_unrelated_product_is_cut_off_while_the_others_stay_linked():
    between = np.array([[0.8, 0.6, 0], [0.6, 0.8, 0], [0, 0, 0.8]])
    experience = experience_of(4000, between, frequency=0.4)
    model = credibility.fit(experience, "lognormal", "weighted")
    pairs = credibility.correlations(model, experience).set_index(["product", "other_product"])
    linked = pairs.loc["p00", "p01"]
    assert linked["correlation"] == pytest.approx(0.75, abs=3 * linked["standard_error"])
    assert (pairs.loc["p02", "correlation"] == 0).all()
    assert pairs.loc["p02", "standard_error"].isna().all()
    assert [(found.check_name, found.product) for found in model.findings] == [("no_signal", "p02")]


@pytest.mark.parametrize("name", MODELS)
def test_a_product_without_claims_scores_one(name):
    cells = simulate(500, covariance(0.8, 0.6), frequency=0.4).cells
    cells.loc[cells["product"] == "p01", "claim_count"] = 0
    experience = Experience.from_table(cells)
    model = credibility.fit(experience, name, "weighted")
    assert (model.predict(experience).risk_profile[1] == 1).all()
    assert "too_little_experience" in checks(model.findings)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("estimator", ["weighted", "moments", "least_squares"])
@settings(max_examples=8)
@given(st.integers(0, 10_000))
def test_tiny_and_wild_books_get_positive_finite_scores(estimator, seed):
    rng = np.random.default_rng(seed)
    shape = (rng.choice([1, 2, 5, 45]), rng.integers(1, 4), rng.integers(1, 4))
    expected = rng.lognormal(rng.uniform(-4, 3), rng.uniform(0, 2), shape)
    expected *= rng.random(shape) < 0.9
    risk = rng.lognormal(0, rng.choice([0, 1, 2]), (shape[0], 1, 1))
    cells = cells_of(rng.poisson(expected * risk), expected, list("abc"))
    experience = Experience.from_table(cells)
    for model in credibility.fit_each(experience, MODELS, estimator).values():
        profiles = model.predict(experience)
        assert (profiles.risk_profile > 0).all()
        assert np.isfinite([profiles.risk_profile, profiles.risk_profile_sd]).all()
        assert np.isfinite(model.to_table()["value"]).all()
        assert not np.isinf(model.to_table()["standard_error"]).any()


def test_an_empty_book_gives_empty_tables():
    experience = Experience.from_table(cells_of(np.ones((1, 1, 1)), np.ones((1, 1, 1)), ["a"])[:0])
    model = credibility.fit(experience, "lognormal", "weighted")
    tables = [model.to_table(), model.predict(experience).to_table()]
    assert pd.concat([*tables, credibility.correlations(model, experience)]).empty
