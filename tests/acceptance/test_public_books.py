"""The defaults on public books, beside the best of LightGBM, GPBoost and the papers' models."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy.special import kl_div

import crosscred
from crosscred import backtests

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]


def published_ratios(experience, factors):
    """The chosen model's deviance ratios by product and test, and all the figures."""
    figures = crosscred.backtest(experience, factors=factors).figures
    name = backtests.choose_model(figures, "auto", None).tested_as
    ratios = figures[(figures["model"] == name) & (figures["metric"] == "deviance_ratio")]
    return ratios.pivot(index="product", columns="test", values="value"), figures


@pytest.fixture
def wisconsin(public_data):
    tables = (pd.read_csv(path) for path in (public_data / "wisconsin").glob("*.csv"))
    rows = pd.merge(*tables).query("exposure > 0").drop(columns="claim_amount")
    factors = dict.fromkeys(rows["product"].unique(), ("entity_type", "log_sum_insured"))
    for product in ("building", "equipment"):
        factors[product] += ("log_deductible",)
    return rows, factors


def test_wisconsins_next_year_is_predicted_better_than_by_boosting(wisconsin):
    rows, factors = wisconsin
    ratios = []
    for year in (2008, 2009, 2010):
        past, coming = rows[rows["year"] < year], rows[rows["year"] == year]
        forecast = crosscred.fit(past, factors=factors).forecast(coming)
        predicted = forecast["expected_claims"] * forecast["risk_profile"]
        for product, held in coming.groupby("product"):
            formula = f"claim_count ~ {' + '.join(factors[product])}"
            glm = smf.glm(formula, past[past["product"] == product], family=sm.families.Poisson())
            ours, plain = predicted[held.index], glm.fit().predict(held)
            ratios.append(
                kl_div(held["claim_count"], ours).sum() / kl_div(held["claim_count"], plain).sum()
            )
    assert np.mean(ratios) < 0.75


def test_wisconsins_hidden_products_are_predicted_better_than_by_boosting(wisconsin):
    ratios, figures = published_ratios(*wisconsin)
    assert ratios["hidden_product"].mean() < 0.69
    assert (ratios["prospect"] < 1).all()
    assert "collision_old" in backtests.sized_products(figures)


def test_on_rands_skewed_counts_one_model_serves_both_uses_and_every_model_adds_up(public_data):
    rows = pd.read_csv(public_data / "rand_health" / "experience.csv.gz")
    ratios, figures = published_ratios(rows, ["age", "sex", "site", "coinsurance"])
    best_of_the_papers = {"doctor": 0.851, "hospital": 0.851, "mental": 0.969, "other_care": 0.888}
    assert (ratios["hidden_product"] < pd.Series(best_of_the_papers) + 0.02).all()
    lagged = figures.query(
        "test == 'next_period' and model == 'lagged' and metric == 'deviance_ratio'"
    )
    assert (ratios["next_period"] < lagged.set_index("product")["value"] + 0.02).all()
    totals = figures.query("test == 'hidden_product' and metric == 'predicted_over_observed'")
    assert totals["value"].between(0.9, 1.1).all()
