import pandas as pd
import pytest

from crosscred import backtests, credibility
from support.profiles import checks, covariance, plan, simulate, tariff


@pytest.fixture(scope="module")
def cells():
    between = [[0.8, 0.65, 0.2], [0.65, 0.8, 0.2], [0.2, 0.2, 0.8]]
    return simulate(6000, between, frequency=0.4, years=3).cells


@pytest.fixture(scope="module")
def result(cells):
    return backtests.hidden_product(cells, tariff, plan("static", "lognormal"))


def test_groups_are_fifths_of_the_customers_with_a_second_product(cells, result):
    held = cells.groupby(["customer_id", "product"]).size().unstack().notna()
    sizes = result.lift[result.lift["model"] == "static"].groupby("product")["customers"]
    assert sizes.sum().to_dict() == held[held.sum(axis=1) > 1].sum().to_dict()
    assert (sizes.max() - sizes.min()).max() <= 1


def test_under_the_true_model_the_intervals_hold_the_predictions(result):
    lift = result.lift[result.lift["model"] == "lognormal"]
    assert lift["predicted"].between(lift["observed_low"], lift["observed_high"]).sum() >= 13
    assert (lift["observed_high"] - lift["observed_low"]).max() < 0.35
    assert lift.groupby("product")["predicted"].is_monotonic_increasing.all()
    assert lift["credibility_weighted"].to_numpy() == pytest.approx(lift["observed"], abs=0.06)


def test_the_closer_product_is_the_better_source_and_both_are_better_still(result):
    ratios = result.figures.query("product == 'p00' and metric == 'deviance_ratio'")
    ranked = ratios[ratios["model"] != "lognormal"].sort_values("value")["model"]
    assert ranked.tolist() == ["static", "static from p01", "static from p02", "a_priori"]


def test_all_but_the_worst_fifth_is_the_first_four_groups():
    cells = simulate(1000, covariance(0.8, 0.8), frequency=0.5, holding=1, years=1).cells
    result = backtests.hidden_product(cells.assign(expected_claims=0.5), tariff, plan("static"))
    kept = result.figures.query("model == 'static' and metric == 'all_but_worst_fifth'")
    first_four = result.lift.query("group_number < 5").groupby("product")["observed"].mean()
    assert kept["value"].to_numpy() == pytest.approx(first_four.to_numpy())


def test_no_customer_is_scored_by_a_fit_that_saw_them_or_from_the_hidden_product(monkeypatch):
    cells = simulate(400, covariance(0.8, 0.8), frequency=0.5, holding=1).cells
    fit_each, priced_on, scored = credibility.fit_each, [], []

    def refit(rows, is_training):
        priced_on.append(set(rows.loc[is_training, "customer_id"]))
        return tariff(rows, is_training)

    class Watched(credibility.MODELS["static"]):
        def predict(self, experience):
            assert not priced_on[-1] & set(experience.customers)
            assert experience.has_held.any(axis=1).sum() == 1
            scored.extend(experience.customers)
            return super().predict(experience)

    def watched(experience, *arguments, **options):
        assert set(experience.customers) == priced_on[-1]
        return {"static": Watched(fit_each(experience, *arguments, **options)["static"].parameters)}

    monkeypatch.setattr(credibility, "fit_each", watched)
    backtests.hidden_product(cells, refit, plan("static"))
    assert len(priced_on) == 5
    assert set(scored) == set(cells["customer_id"])


def test_unrelated_products_show_no_lift_whatever_the_folds_means():
    cells = simulate(1500, covariance(0.8, 0), frequency=0.5).cells
    result = backtests.hidden_product(cells, tariff, plan())
    assert (result.figures.query("metric == 'gini'")["value"] == 0).all()
    choice = backtests.choose_model(result.figures, "auto", None)
    assert "no signal" in choice.reason
    assert checks(choice.findings) == {"no_lift"}


def test_a_large_book_is_sampled_in_the_same_way_for_any_row_order(cells):
    small = plan("static", max_customers=1000)
    one = backtests.hidden_product(cells, tariff, small)
    other = backtests.hidden_product(cells.sample(frac=1, random_state=0), tariff, small)
    pd.testing.assert_frame_equal(one.figures, other.figures, check_exact=True)
    pd.testing.assert_frame_equal(one.lift, other.lift, check_exact=True)
    assert 500 < one.lift.groupby("product")["customers"].sum().max() < 1000
    assert "1,000 of the" in one.findings[0].message


@pytest.mark.parametrize(("customers", "holding"), [(500, 0), (5, 1)])
def test_too_few_joint_holders_give_empty_tables_and_a_warning(customers, holding):
    cells = simulate(customers, covariance(0.8, 0.6), holding=holding).cells
    result = backtests.hidden_product(cells, tariff, plan())
    assert result.figures.empty
    assert result.lift.empty
    assert checks(result.findings) == {"backtest_skipped"}
