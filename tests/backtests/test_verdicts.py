import numpy as np
import pandas as pd
import pytest

from crosscred import backtests, credibility
from crosscred.core import Findings
from support.profiles import covariance, experience_of

BOOK = experience_of(60, covariance(0.5, 0.6), frequency=1.0)
MODEL = credibility.supplied("static", BOOK.products, covariance(0.5, 0.6), mean=[0.9, 1])


def figures(test, metric, value, error):
    columns = ["test", "model", "product", "metric", "value", "standard_error"]
    return pd.DataFrame([(test, "static", "p00", metric, value, error)], columns=columns)


@pytest.mark.parametrize(
    ("test", "ratio", "flat"),
    [
        ("hidden_product", 1.01, ~BOOK.has_held[0]),
        ("hidden_product", 0.99, False),
        ("next_period", 1.11, BOOK.has_held[0]),
        ("next_period", 1.09, False),
    ],
)
def test_those_whose_scores_lose_their_backtest_get_the_mean(test, ratio, flat):
    findings, before = Findings(), MODEL.predict(BOOK).risk_profile
    model = backtests.fall_back(
        MODEL, figures(test, "deviance_ratio", ratio, 0.05), "static", findings
    )
    stored = credibility.from_table(model.to_table())
    after = stored.predict(BOOK).risk_profile
    assert after == pytest.approx(np.array([np.where(flat, 0.9, before[0]), before[1]]))
    assert [(f.check_name, f.product) for f in findings] == [("scores_fall_back", "p00")] * int(
        np.any(flat)
    )
    parts = credibility.contributions(stored, BOOK).query("product == 'p00'")
    moved = parts["contribution"].abs().groupby(parts["customer_id"]).sum()
    assert ((moved == 0) == flat).all()


def test_scores_that_are_flat_already_raise_nothing():
    unlinked, findings = credibility.supplied("static", BOOK.products, np.eye(2)), Findings()
    lost = figures("hidden_product", "deviance_ratio", 1.01, 0.001)
    backtests.fall_back(unlinked, lost, "static", findings)
    assert not findings


@pytest.mark.parametrize(
    ("level", "error", "is_off"), [(0.79, 0.03, True), (0.79, 0.15, False), (1.08, 0.01, False)]
)
def test_a_total_that_is_off_beyond_a_tenth_and_beyond_chance_is_reported(level, error, is_off):
    tested = figures("hidden_product", "predicted_over_observed", level, error)
    findings = backtests.choose_model(tested, "static", None).findings
    assert [finding.check_name for finding in findings] == (["scores_off_level"] if is_off else [])
