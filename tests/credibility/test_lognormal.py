import numpy as np
import pytest
from scipy import optimize, special, stats

from crosscred import credibility
from crosscred.credibility import Experience
from support.profiles import cells_of, checks, covariance, experience_of, wisconsin


def scored(claims, expected, log_between):
    products = [f"p{k:02}" for k in range(len(claims))]
    cells = cells_of(np.reshape(claims, (1, -1, 1)), np.reshape(expected, (1, -1, 1)), products)
    model = credibility.supplied("lognormal", products, np.expm1(log_between))
    profiles = model.predict(Experience.from_table(cells))
    return profiles.risk_profile[:, 0], profiles.risk_profile_sd[:, 0]


def on_a_grid(claims, expected, log_between, points, widest=7):
    """Posterior means and standard deviations by the trapezoid rule."""
    grid = np.stack(np.meshgrid(*[np.linspace(-widest, widest, points)] * len(claims)), -1)
    grid = grid.reshape(-1, len(claims))
    prior = stats.multivariate_normal(-np.diag(log_between) / 2, log_between)
    weights = special.softmax(prior.logpdf(grid) + grid @ claims - np.exp(grid) @ expected)
    mean = weights @ np.exp(grid)
    return mean, np.sqrt(weights @ (np.exp(grid) - mean) ** 2)


@pytest.mark.parametrize("variance", [0.1, 1, 2.5])
@pytest.mark.parametrize(
    ("claims", "expected"), [(0, 0.01), (0, 40), (1, 0.1), (9, 0.2), (60, 50), (5000, 100)]
)
def test_one_product_agrees_with_brute_force_up_to_thousands_of_claims(claims, expected, variance):
    wanted = on_a_grid([claims], [expected], np.array([[variance]]), 40_001, widest=14)
    score, deviation = scored([claims], [expected], np.array([[variance]]))
    assert score == pytest.approx(wanted[0], rel=1e-3)
    assert deviation == pytest.approx(wanted[1], rel=2e-2)


@pytest.mark.parametrize("correlation", [-0.6, 0.5, 0.95])
@pytest.mark.parametrize(
    ("claims", "expected"),
    [
        ([0, 0], [0.5, 0]),
        ([300, 0], [20, 0]),
        ([0, 0], [1, 2]),
        ([3, 0], [0.3, 0.6]),
        ([400, 2], [30, 25]),
    ],
)
def test_two_products_agree_with_brute_force(claims, expected, correlation):
    log_between = covariance(0.8, correlation)
    wanted = on_a_grid(claims, expected, log_between, 501)
    score, deviation = scored(claims, expected, log_between)
    assert score == pytest.approx(wanted[0], rel=5e-3)
    assert deviation == pytest.approx(wanted[1], rel=4e-2)


def test_a_prospects_score_from_two_products_agrees_with_brute_force():
    log_between = np.array([[0.5, 0.2, 0.35], [0.2, 0.7, 0.4], [0.35, 0.4, 0.6]])
    wanted = on_a_grid([2, 0, 0], [0.4, 1.5, 0], log_between, 61)
    score, deviation = scored([2, 0, 0], [0.4, 1.5, 0], log_between)
    assert score == pytest.approx(wanted[0], rel=1e-3)
    assert deviation == pytest.approx(wanted[1], rel=1e-2)


def test_twelve_perfectly_correlated_products_act_as_one():
    claims, expected = np.arange(12) % 3, np.linspace(0.1, 1, 12)
    wanted, _ = on_a_grid([claims.sum()], [expected.sum()], np.array([[0.6]]), 2001)
    score, _ = scored(claims, expected, np.full((12, 12), 0.6))
    assert score == pytest.approx(np.repeat(wanted, 12), rel=5e-3)


def test_the_fit_maximises_the_likelihood_of_each_margin_and_then_of_the_pair():
    experience = experience_of(400, covariance(1.2, 0.7), frequency=0.7, holding=1)
    claims, expected = experience.total_claims, experience.total_expected
    grid = np.linspace(-7, 7, 141)
    chances = stats.poisson.pmf(claims[..., None], expected[..., None] * np.exp(grid))

    def margin(k):
        def loss(point):
            return -np.log(chances[k] @ stats.norm.pdf(grid, point[0], abs(point[1]))).sum()

        return optimize.minimize(loss, [0, 1]).x

    log_mean, deviation = np.transpose([margin(0), margin(1)])

    def loss(correlation):
        joint = stats.multivariate_normal(
            log_mean, covariance(1, correlation) * np.outer(deviation, deviation)
        )
        density = joint.pdf(np.stack(np.meshgrid(grid, grid, indexing="ij"), -1))
        return -np.log((chances[0] @ density * chances[1]).sum(axis=1)).sum()

    correlation = optimize.minimize_scalar(loss, bounds=(0, 0.98)).x
    mean = np.exp(log_mean + deviation**2 / 2)
    log_between = covariance(1, correlation) * np.outer(deviation, deviation)
    found = credibility.fit(experience, "lognormal", "weighted").parameters
    assert found.mean == pytest.approx(mean, rel=1e-3)
    assert found.between == pytest.approx(np.outer(mean, mean) * np.expm1(log_between), rel=5e-3)


def test_a_correlation_of_099_is_found_although_claims_are_rare():
    found = []
    for seed in range(10):
        experience = experience_of(30_000, covariance(0.5, 0.99), holding=1, seed=seed)
        model = credibility.fit(experience, "lognormal", "weighted")
        found.append(credibility.correlations(model, experience)["correlation"].min())
    # The standard error is about 0.055, so chance puts one book in twenty just below 0.9.
    assert np.mean(np.array(found) >= 0.9) >= 0.9
    assert np.mean(found) > 0.95


def test_a_high_correlation_has_no_bias_that_a_large_book_would_show():
    experience = experience_of(300_000, covariance(1, 0.9), frequency=0.3, years=1, holding=1)
    model = credibility.fit(experience, "lognormal", "weighted")
    found = credibility.correlations(model, experience).iloc[0]
    assert found["standard_error"] < 0.015
    assert found["correlation"] == pytest.approx(0.9, abs=2.5 * found["standard_error"])


def test_wisconsins_scores_need_no_floor_where_the_linear_ones_do(public_data):
    experience = Experience.from_table(wisconsin(public_data))
    lognormal = credibility.fit(experience, "lognormal", "weighted").predict(experience)
    linear = credibility.fit(experience, "static", "moments").predict(experience)
    assert checks(linear.findings) == {"floored_scores"}
    assert not lognormal.findings
    assert min(lognormal.risk_profile.min(), linear.risk_profile.min()) > 0
