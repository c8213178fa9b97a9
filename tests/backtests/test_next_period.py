import numpy as np
import pytest

from crosscred import backtests, credibility
from support.profiles import (
    cells_of,
    checks,
    covariance,
    plan,
    simulate,
    tariff,
    wisconsin,
    wisconsin_glm,
)


def by_model(result, metric):
    figures = result.figures[result.figures["metric"] == metric]
    return figures.groupby("model")["value"].mean()


def test_the_figures_by_hand():
    # With τ² = 1 the first year gives scores of 1/2 and 4/2.5; the flat rate is 1.5 claims.
    cells = cells_of([[[0, 1]], [[3, 4]]], [[[1, 2]], [[1.5, 2]]], ["motor"])
    supplied = credibility.supplied("static", ["motor"], [[1]])
    result = backtests.next_period(cells, tariff, plan(supplied=supplied))

    def deviance(one, two):
        return np.log(1 / one) - (1 - one) + 4 * np.log(4 / two) - (4 - two)

    assert by_model(result, "squares_ratio").to_dict() == pytest.approx(
        {"a_priori": 1, "flat_rate": (0.25 + 6.25) / 5, "static": 0.64 / 5}
    )
    assert by_model(result, "deviance_ratio")["static"] == pytest.approx(
        deviance(1, 3.2) / deviance(2, 2)
    )
    assert by_model(result, "gini")[["a_priori", "static"]].tolist() == pytest.approx([0, 0.3])


def test_wisconsin_2010_agrees_with_the_reference_values_and_lognormal_is_chosen(public_data):
    cells = wisconsin(public_data)
    default = backtests.next_period(cells, wisconsin_glm, plan())
    thesis = backtests.next_period(cells, wisconsin_glm, plan("static", estimator="moments"))
    assert by_model(thesis, "deviance_ratio")["static"] == pytest.approx(0.715, abs=0.0015)
    assert by_model(default, "deviance_ratio")["static"] == pytest.approx(0.712, abs=0.001)
    assert by_model(default, "deviance_ratio")["lognormal"] <= 0.71
    assert backtests.choose_model(default.figures, "auto", None).model == "lognormal"


def test_the_last_period_reaches_no_fit(monkeypatch):
    cells = simulate(500, covariance(0.8, 0.6), frequency=0.4).cells
    is_past = cells["period_end"] < cells["period_end"].max()
    fit_each, seen = credibility.fit_each, []

    def refit(rows, is_training):
        seen.append(rows.loc[is_training, "claim_count"].sum())
        return tariff(rows, is_training)

    def watched(experience, *arguments, **options):
        seen.append(experience.claims.sum())
        return fit_each(experience, *arguments, **options)

    monkeypatch.setattr(credibility, "fit_each", watched)
    backtests.next_period(cells, refit, plan())
    assert seen == [cells.loc[is_past, "claim_count"].sum()] * 2


def test_four_products_give_the_eighteen_estimators_of_the_thesis():
    cells = simulate(800, covariance(0.8, 0.6, 4), frequency=0.4).cells
    figures = backtests.next_period(
        cells, tariff, plan("static", "recursive", subsets=True)
    ).figures
    assert figures.groupby("product")["model"].nunique().tolist() == [18] * 4
    assert not figures.duplicated(["model", "product", "metric"]).any()
    assert "recursive from p00+p02" in set(figures.loc[figures["product"] == "p02", "model"])


def test_one_product_at_a_time_has_the_reference_deviance_on_wisconsin(public_data):
    thesis = plan("static", estimator="moments", subsets=True)
    figures = backtests.next_period(wisconsin(public_data), wisconsin_glm, thesis).figures
    alone = figures.query("from_products == product and metric == 'deviance_ratio'")
    assert alone["value"].mean() == pytest.approx(0.724, abs=0.002)


def test_many_products_limit_the_subsets_and_say_so():
    cells = simulate(300, covariance(0.8, 0.6, 7), frequency=0.4).cells
    result = backtests.next_period(cells, tariff, plan("static", subsets=True))
    assert result.figures["from_products"].str.count(r"\+").max() == 1
    assert checks(result.findings) == {"backtest_subsets"}


def test_one_period_gives_an_empty_table_and_a_warning():
    result = backtests.next_period(simulate(100, [[0.5]], years=1).cells, tariff, plan())
    assert result.figures.empty
    assert checks(result.findings) == {"backtest_skipped"}


def test_a_product_launched_in_the_last_period_is_left_out_by_name():
    cells = simulate(500, covariance(0.8, 0.6), frequency=0.4).cells
    cells = cells[(cells["product"] == "p00") | (cells["period_end"] == cells["period_end"].max())]

    def refit(rows, is_training):
        return np.where(rows["product"] == "p00", rows["expected_claims"], np.nan)

    result = backtests.next_period(cells, refit, plan())
    assert set(result.figures["product"]) == {"p00", "all"}
    assert [finding.product for finding in result.findings] == ["p01"]
