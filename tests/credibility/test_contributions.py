import numpy as np
import pytest

from crosscred import credibility
from crosscred.credibility import MODELS, Experience
from support.profiles import cells_of, covariance, experience_of


@pytest.mark.parametrize("name", MODELS)
def test_contributions_add_up_to_the_score_less_the_mean(name):
    experience = experience_of(300, covariance(2, 0.8, 3), frequency=2, persistence=0.8)
    model = credibility.fit(experience, name, "weighted")
    parts = credibility.contributions(model, experience)
    sums = parts.groupby(["customer_id", "product"])["contribution"].sum().unstack().to_numpy()
    assert sums + model.parameters.mean == pytest.approx(model.predict(experience).risk_profile.T)
    assert len(parts) == 3 * experience.has_held.sum()


def test_static_contributions_are_the_terms_of_the_credibility_formula():
    between, expected = np.array([[1, 0.5, 0.2], [0.5, 1, 0.4], [0.2, 0.4, 1]]), [1, 2, 0]
    cells = cells_of([[[3], [1], [0]]], np.reshape(expected, (1, 3, 1)), list("abc"))
    model = credibility.supplied("static", list("abc"), between)
    parts = credibility.contributions(model, Experience.from_table(cells))
    alpha = between * expected @ np.linalg.inv(between * expected + np.eye(3))
    found = parts.pivot(index="product", columns="from_product", values="contribution")
    assert found.to_numpy() == pytest.approx(alpha[:, :2] * [3 - 1, 0.5 - 1])


def test_lognormal_contributions_point_the_way_of_the_claims():
    cells = cells_of([[[6], [0], [0]]], [[[1], [3], [0]]], list("abc"))
    model = credibility.supplied("lognormal", list("abc"), covariance(1, 0.5, 3))
    parts = credibility.contributions(model, Experience.from_table(cells))
    assert ((parts["contribution"] > 0) == (parts["from_product"] == "a")).all()
