import numpy as np
import pandas as pd
import pytest

from crosscred import claim_scores
from crosscred.backtests import Plan
from crosscred.claim_scores import Method, grid
from crosscred.core import Findings
from support import scales
from support.scales import OTHER_SLOPE, OWN_SLOPE, RATING, TRUE_SCALE
from support.tables import names, stored

PRODUCTS = ("home", "motor")
NO_EARLIER = pd.DataFrame()
KNOWN = Method(RATING, fixed=dict.fromkeys(PRODUCTS, TRUE_SCALE))
SMALL = Method(RATING, candidates=grid(5), refits=2)
PLAN = Plan(("static",), "weighted", None, 50_000, subsets=False)


def build(rows, method):
    findings = Findings()
    holdings = rows.loc[rows["year"] == rows["year"].max(), ["customer_id", "product"]]
    scheme = claim_scores.build_scheme(rows, NO_EARLIER, holdings, method, findings)
    return type(scheme)(*map(stored, scheme._fields, scheme)), findings


def backtest(rows, method):
    tables = claim_scores.backtest(rows, NO_EARLIER, method, PLAN, Findings())
    return type(tables)(*map(stored, tables._fields, tables))


@pytest.fixture(scope="module")
def book():
    return scales.simulated(6000, seed=1, products=("motor", "home"))


@pytest.fixture(scope="module")
def scheme(book):
    scheme, findings = build(book, KNOWN)
    assert findings == []
    return scheme


def test_the_bands_hold_the_true_discounts_and_surcharges(scheme):
    effects = scheme.claim_score_effects.query("applies_to == 'holders' and score_level != 5")
    slope = np.where(effects["product"] == effects["score_product"], OWN_SLOPE, OTHER_SLOPE)
    truth = np.exp(slope * (effects["score_level"] - 5))
    assert truth.between(effects["relativity_low"], effects["relativity_high"]).mean() > 0.85
    assert (effects["relativity_high"] / effects["relativity_low"]).max() < 1.3


def test_the_levels_account_for_all_cover_and_claims(scheme, book):
    effects = scheme.claim_score_effects.query("product == score_product == 'motor'")
    columns = ["exposure", "claim_count"]
    assert (
        effects[columns].sum().tolist() == book.query("product == 'motor'")[columns].sum().tolist()
    )


def test_the_criteria_and_tests_prefer_the_true_model(scheme):
    fits = scheme.model_fits.query("product == 'motor'").set_index(["model", "family"])
    best = fits.groupby("target")["bic"].idxmin().to_dict()
    assert best == {
        "frequency": ("claim_score_multi_linear", "poisson"),
        "severity": ("a_priori", "gamma"),
    }
    tested = fits.dropna(subset="p_value")
    assert tested.loc[best["frequency"], "tested_against"] == "claim_score_one_linear"
    assert (
        tested.loc[("claim_score_one_cubic", "negative_binomial"), "tested_against"] == "a_priori"
    )
    assert len(tested) == 3 * 6 + 1
    assert tested["p_value"].max() < 1e-6
    scale = fits.loc[best["frequency"], ["jump", "top_level", "entry_level"]]
    assert scale.tolist() == [3, 8, 5]


def test_profiles_multiply_the_stored_relativities_of_the_products_held(scheme):
    rules = claim_scores.rules_from_tables(scheme.claim_score_bases, scheme.claim_score_effects)
    scores = pd.DataFrame({"customer_id": ["a", "b", "b"], "product": ["motor", "motor", "home"]})
    profiles = claim_scores.apply_rules(
        rules, scores.assign(claim_score=[2, 7, 4]), ("boat", "home")
    )
    base = scheme.claim_score_bases.set_index(["product", "applies_to"])["base_profile"]["home"]
    effects = scheme.claim_score_effects.query("product == 'home'")
    at = effects.set_index(["applies_to", "score_product", "score_level"])["relativity"]
    prospect = base["prospects"] * at["prospects", "motor", 2]
    holder = base["holders"] * at["holders", "motor", 7] * at["holders", "home", 4]
    assert profiles.risk_profile == pytest.approx(np.array([[1, 1], [prospect, holder]]))


def test_a_one_product_method_uses_no_other_score_and_a_sample_still_scores_everyone(book, scheme):
    method = Method(RATING, multi_product=False, fixed=KNOWN.fixed, max_customers=500)
    sampled, findings = build(book, method)
    effects = sampled.claim_score_effects
    assert (effects["product"] == effects["score_product"]).all()
    assert effects.query("product == 'motor'")["exposure"].sum() == 500 * 7
    assert sampled.claim_scores.equals(scheme.claim_scores)
    assert names(findings) == ["claim_score_sample"]


def test_a_scale_for_an_unknown_product_raises_a_warning():
    method = Method(fixed={"motor": TRUE_SCALE, "moter": TRUE_SCALE})
    assert names(build(scales.simulated(100, seed=1), method)[1]) == ["claim_scale_unused"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "cut",
    [
        pytest.param(lambda rows: rows.query("year == 2016"), id="one year"),
        pytest.param(lambda rows: rows.query("customer_id < 'C000002'"), id="two customers"),
        pytest.param(lambda rows: rows.assign(claim_count=0), id="no claims"),
        pytest.param(
            lambda rows: rows.query("product == 'motor' or year == 2016"), id="new product"
        ),
    ],
)
def test_too_little_data_gives_scores_and_a_warning(cut):
    rows = cut(scales.simulated(300, seed=2, products=("motor", "home")))
    scheme, findings = build(rows, SMALL)
    assert "claim_scale_not_searched" in names(findings, "warning")
    assert len(scheme.claim_scores) == (rows["year"] == 2016).sum()
    assert np.isfinite(backtest(rows, SMALL).claim_score_backtests["value"]).all()


@pytest.mark.slow
def test_on_its_own_kind_of_book_the_multi_product_model_wins_the_backtests(book):
    result = backtest(book, KNOWN)
    figures = result.claim_score_backtests.query("metric == 'deviance_ratio'")
    ratios = figures.groupby(["test", "model"])["value"].mean()
    assert (
        ratios["next_period", "claim_score_multi_linear"]
        < ratios["next_period", "claim_score_one_linear"]
        < 1
    )
    assert (ratios["hidden_product"] < 1).all()
    assert result.minimax.query("is_minimax")["benchmark"].str.startswith("claim_score_multi").all()
    assert {"static", "a_priori pareto", "a_priori negative_binomial"} < {
        *result.minimax["benchmark"]
    }
    assert set(result.minimax["basis"]) == {"amounts"}


def test_without_amounts_the_comparison_is_on_counts():
    result = backtest(scales.simulated(500, seed=3).assign(claim_amount=np.nan), KNOWN)
    against_a_priori = result.minimax.query("benchmark == 'a_priori'").set_index("alternative")
    ginis = result.claim_score_backtests.query("metric == 'gini'").set_index("model")["value"]
    assert set(result.minimax["basis"]) == {"counts"}
    assert against_a_priori.loc[ginis.index, "ratio_gini"].tolist() == pytest.approx(ginis.tolist())
