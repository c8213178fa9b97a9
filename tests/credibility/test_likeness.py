"""A new product that is said to be like another, where it is and where it is not."""

import numpy as np
import pytest

from crosscred import credibility
from crosscred.credibility import MODELS, Experience
from support.profiles import covariance, simulate

LIKE = {"p02": "p00"}


def shared(correlation, holders, model="static", like=LIKE, customers=6000):
    """The model before and after. So many hold p02, which has this correlation with the others."""
    between = covariance(0.5, 0.8, 3)
    between[2, :2] = between[:2, 2] = 0.5 * correlation
    cells = simulate(customers, between, frequency=0.5).cells
    cells = cells[(cells["product"] != "p02") | (cells["customer_id"].astype(int) < holders)]
    book = Experience.from_table(cells)
    own = credibility.fit(book, model, "weighted")
    return own, credibility.share_hidden_risk(own, book, like), book


def links(model):
    between = model.parameters.between
    return between[2, :2] / np.sqrt(between[2, 2] * between.diagonal()[:2])


@pytest.mark.parametrize("name", MODELS)
def test_a_product_without_holders_is_scored_as_the_other_is(name):
    own, model, book = shared(0.8, 0, name, customers=1000)
    scores = model.predict(book).risk_profile / model.parameters.mean[:, None]

    np.testing.assert_allclose(*scores[[2, 0]][:, ~book.has_held[0]], rtol=0.01)
    assert np.corrcoef(scores[2], scores[0])[0, 1] > 0.99
    np.testing.assert_allclose(
        scores[:2], own.predict(book).risk_profile / own.parameters.mean[:, None], rtol=0.01
    )
    assert model.findings[-1].message.endswith("say nothing about that yet.")


def test_a_few_holders_leave_the_likeness_nearly_whole():
    own, model, _ = shared(0.8, 25)

    assert not own.parameters.between[2, :2].any()
    assert links(model) == pytest.approx([1, 0.8], abs=0.15)
    assert [f.check_name for f in model.findings if f.product == "p02"] == ["shared_risk"]


@pytest.mark.parametrize("correlation", [0, 0.4, 0.8])
def test_many_holders_show_what_is_true(correlation):
    _, model, _ = shared(correlation, 6000)

    assert links(model) == pytest.approx([correlation] * 2, abs=0.12)
    assert np.linalg.eigvalsh(model.parameters.between).min() > -1e-9


def test_a_misspelt_product_is_reported_and_nothing_is_borrowed():
    own, model, _ = shared(0.8, 25, like={"p02": "P00"}, customers=500)

    assert model.parameters is own.parameters
    assert (model.findings[-1].check_name, model.findings[-1].product) == ("like_unknown", "p02")
    assert "Did you mean 'p00'?" in model.findings[-1].message
