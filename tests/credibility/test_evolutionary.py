import numpy as np
import pytest
from scipy import integrate, stats

from crosscred import backtests, credibility
from crosscred.credibility import Experience
from crosscred.credibility._calibration import fit_power
from crosscred.credibility._dispersion import dispersions
from crosscred.credibility._history_weights import OwnHistory, Weights
from support.profiles import cells_of, checks, covariance, plan, simulate, tariff


def one_customer(claims, expected, mean, variance, size=1.0):
    arrays = (np.array(x, dtype=float)[:, None] for x in (claims, expected))
    return OwnHistory(*arrays, np.log([size]), np.array([mean]), np.array([variance]))


@pytest.mark.parametrize("variance", [0.2, 1, 5])
@pytest.mark.parametrize(("claims", "tolerance"), [(0, 1e-6), (1, 1e-6), (2, 0.04), (25, 0.04)])
def test_the_update_is_the_inverse_gaussian_posterior_mean(claims, tolerance, variance):
    prior = stats.invgauss(variance, scale=1.3 / variance)  # mean 1.3
    grid = np.geomspace(1e-4, 200, 20_000)
    density = prior.pdf(grid) * stats.poisson.pmf(claims, 2 * grid)
    exact = integrate.simpson(grid * density, x=grid) / integrate.simpson(density, x=grid)
    [found], _ = one_customer([claims], [2], 1.3, variance).posterior(Weights())
    assert found == pytest.approx(exact, rel=tolerance)


def test_weights_count_claims_by_their_age_and_the_customers_size():
    # 2 · (4/1)^−0.5 · 0.5ᵈ gives the years the weights 0.25, 0.5 and 1.
    weighted = one_customer([4, 0, 0], [2, 1, 1], 1, 0.5, size=4).posterior(
        Weights(2, 0.5, -0.5, 1)
    )
    assert np.allclose(weighted, one_customer([1], [2], 1, 0.5).posterior(Weights()))


@pytest.mark.parametrize("cluster", [1, 3])
def test_the_dispersion_is_the_size_of_the_clusters_whatever_the_hidden_risk(cluster):
    cells = simulate(3000, [[1.0]], frequency=1.0).cells
    clustered = cells.assign(claim_count=cluster * cells["claim_count"])
    assert dispersions(Experience.from_table(clustered)) == pytest.approx([cluster], rel=0.05)


@pytest.mark.parametrize("power", [0.5, 1.4])
def test_the_power_finds_scores_that_are_too_bold_or_too_timid(power):
    rng = np.random.default_rng(0)
    x = rng.normal(size=20_000)
    claims = rng.poisson(0.3 * np.exp(power * x)).astype(float)
    assert fit_power(claims, np.ones(len(x)), x) == pytest.approx(power, abs=0.03)


def errors_by_model(persistence):
    book = simulate(5000, covariance(0.8, 0.6), persistence=persistence, frequency=0.8)
    experience = Experience.from_table(book.cells)
    models = credibility.fit_each(experience, ["lognormal", "evolutionary"], "weighted")
    errors = {
        name: np.mean(
            (model.predict(experience).risk_profile - book.next_profile)[book.is_held] ** 2
        )
        for name, model in models.items()
    }
    return errors["evolutionary"] / errors["lognormal"], models["evolutionary"].parameters


def test_where_risk_drifts_old_claims_count_for_less_and_the_scores_are_better():
    error_ratio, parameters = errors_by_model(0.6)
    assert error_ratio < 0.95
    assert (parameters.extra("decay") < 0.7).all()


def test_where_risk_lasts_it_loses_next_to_nothing_against_the_true_model():
    error_ratio, parameters = errors_by_model(1.0)
    assert error_ratio < 1.04
    assert (parameters.extra("decay") > 0.85).all()


def test_where_small_customers_differ_more_their_claims_count_for_more():
    rng = np.random.default_rng(0)
    size = np.exp(rng.normal(-1, 1, 6000))
    variance = (0.3 / size).clip(max=4)
    risk = rng.gamma(1 / variance, variance)
    expected = np.broadcast_to(size[:, None, None], (6000, 1, 5))
    cells = cells_of(rng.poisson(expected * risk[:, None, None]), expected, ["motor"])
    model = credibility.fit(Experience.from_table(cells), "evolutionary", "weighted")
    assert model.parameters.extra("size_power")[0] < -0.5


@pytest.fixture(scope="module")
def skewed():
    """One in twenty customers claims on the second product, and then about 15 times a year."""
    rng = np.random.default_rng(1)
    risk = rng.gamma(2, 0.5, 2500)
    rare = (rng.random(2500) < 0.05 * risk) * 20.0
    expected = np.broadcast_to(np.array([1.0, 0.75])[:, None], (2500, 2, 3))
    claims = rng.poisson(expected * np.column_stack([risk, rare])[:, :, None])
    return cells_of(claims, expected, ["doctor", "mental"])


def test_every_models_predictions_add_up_on_skewed_counts(skewed):
    figures = backtests.hidden_product(skewed, tariff, plan()).figures
    figures = figures[figures["from_products"].isna() & (figures["product"] == "mental")]
    values = figures.pivot(index="model", columns="metric", values="value").drop("a_priori")
    assert set(values.index) == set(credibility.MODELS)
    assert values["predicted_over_observed"].between(0.9, 1.1).all()
    assert (values["deviance_ratio"] < 1).all()


def test_a_corrected_level_is_reported(skewed):
    model = credibility.fit(Experience.from_table(skewed), "lognormal", "weighted")
    assert [f.product for f in model.findings if f.check_name == "level_corrected"] == ["mental"]


@pytest.mark.parametrize("name", ["lognormal", "evolutionary"])
def test_without_heterogeneity_every_score_is_the_mean_with_no_spread(name):
    # One customer's two claims among 12 would suggest a large variance.
    claims = np.zeros((400, 1, 1))
    claims[:10], claims[10] = 1, 2
    expected = np.where(np.arange(400) < 40, 0.3, 0.001)[:, None, None]
    experience = Experience.from_table(cells_of(claims, expected, ["boat"]))
    model = credibility.fit(experience, name, "weighted")
    profiles = model.predict(experience)
    assert "no_heterogeneity" in checks(model.findings)
    assert profiles.risk_profile == pytest.approx(12 / expected.sum(), rel=1e-3)
    assert profiles.risk_profile_sd.max() < 1e-3
