"""examples/wisconsin, against figures from R's actuar and from statsmodels."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from support.projects import compute, query, refresh

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("wisconsin")]

EXAMPLE = Path(__file__).parents[2] / "examples" / "wisconsin"
THESIS = """
[credibility]
model = "static"
estimator = "moments"

[backtests]
models = ["static"]
"""
REFERENCE = pd.DataFrame(
    [
        ("building", 3.834725, 3.008682, 0.88, 0.56, 1.61),
        ("equipment", 1.730676, 1.048377, 0.91, 0.44, 1.67),
        ("comprehensive_new", 1.250369, 0.913026, 0.63, 0.44, 1.81),
        ("comprehensive_old", 1.140975, 1.028482, 0.54, 0.39, 2.38),
        ("collision_new", 1.138460, 0.674511, 0.76, 0.59, 1.63),
        ("collision_old", 1.181744, 0.547435, 0.81, 0.55, 1.74),
    ],
    columns=["product", "within", "between", "deviance_ratio", "best_fifth", "worst_fifth"],
).set_index("product")


def copy_of_example(folder, settings=""):
    folder.mkdir(parents=True, exist_ok=True)
    text = (EXAMPLE / "crosscred.toml").read_text(encoding="utf-8")
    (folder / "crosscred.toml").write_text(text + settings, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def project(public_data, tmp_path_factory):
    folder = copy_of_example(tmp_path_factory.mktemp("wisconsin"), THESIS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CROSSCRED_DATA", str(public_data))
        refresh(folder, "2010-12")
    return folder


def by_product(project, sql):
    return query(project, sql).set_index("product").loc[REFERENCE.index]


def test_every_prospect_is_scored_and_claims_without_cover_are_rejected(project):
    counts = query(
        project,
        """
        select
            (select count(distinct customer_id) from marts.risk_profiles),
            (select count(*) from marts.cross_sell_scores where risk_profile > 0),
            (select count(*) from marts.rejected_rows)
        """,
    )

    assert counts.iloc[0].tolist() == [1115, 3260, 9]
    assert (project / "reports" / "2010-12.html").is_file()


def test_expected_claims_agree_with_an_unpenalised_fit(project, public_data):
    files = [
        pd.read_csv(path, dtype={0: str}) for path in (public_data / "wisconsin").glob("*.csv")
    ]
    rows = pd.merge(*files).query("product == 'building' and exposure > 0")
    formula = "claim_count ~ entity_type + log_sum_insured + log_deductible"
    other = smf.glm(formula, rows, family=sm.families.Poisson()).fit(tol=1e-12)

    ours = query(project, "select *, year(period_end) as year from marts.experience")
    slopes = query(
        project,
        "select ln(relativity) as slope from marts.relativities "
        "where product = 'building' and target = 'frequency' and kind = 'slope' order by factor",
    )

    both = rows.assign(other=other.mu).merge(ours, on=["customer_id", "product", "year"])
    assert len(both) == len(rows)
    np.testing.assert_allclose(both["expected_claims"], both["other"], rtol=1e-5)
    np.testing.assert_allclose(slopes["slope"], [-0.161, 1.125], atol=5e-4)


@pytest.mark.parametrize("parameter", ["within", "between"])
def test_moments_agree_with_actuar(project, parameter):
    ours = by_product(
        project,
        f"select product, value from marts.credibility_parameters where parameter = '{parameter}' "
        "and coalesce(other_product, product) = product",
    )

    np.testing.assert_allclose(ours["value"], REFERENCE[parameter], rtol=0.02)


def test_other_products_predict_a_hidden_one_as_in_the_reference_study(project):
    ratios = by_product(
        project,
        "select product, value from marts.backtests where test = 'hidden_product' "
        "and metric = 'deviance_ratio' and is_published and from_products is null",
    )

    # The folds are not the reference's, and other folds move one product's fifth by up to 0.15.
    for number, reference in ((1, REFERENCE["best_fifth"]), (5, REFERENCE["worst_fifth"])):
        lift = by_product(
            project, f"from marts.lift where is_published and group_number = {number}"
        )
        assert reference.between(lift["observed_low"], lift["observed_high"]).all()
        assert lift["observed"].mean() == pytest.approx(reference.mean(), rel=0.1)
    np.testing.assert_allclose(ratios["value"], REFERENCE["deviance_ratio"], atol=0.08)


def test_with_the_defaults_auto_beats_the_thesis_and_every_score_is_positive(
    public_data, tmp_path, monkeypatch
):
    monkeypatch.setenv("CROSSCRED_DATA", str(public_data))
    made = compute(
        copy_of_example(tmp_path), "2010-12", "marts.backtests", "marts.lift", "risk_profiles"
    )

    ahead = made["marts.backtests"].query(
        "is_published and test == 'next_period' and metric == 'deviance_ratio'"
    )
    best_fifths = made["marts.lift"].query("is_published and group_number == 1")["observed"]
    assert len(ahead) == len(best_fifths) == 6
    assert ahead["value"].mean() <= 0.71
    assert best_fifths.max() < 0.62
    assert made["risk_profiles"]["risk_profile"].min() > 0


@pytest.mark.parametrize("place", ["checkout/examples/wisconsin/data", "shared/data/wisconsin"])
def test_the_data_is_also_found_without_the_variable(public_data, tmp_path, monkeypatch, place):
    folder = copy_of_example(tmp_path / "checkout/examples/wisconsin")
    shutil.copytree(public_data / "wisconsin", tmp_path / place)
    monkeypatch.delenv("CROSSCRED_DATA", raising=False)

    assert compute(folder, "2010-12", "holdings")["holdings"]["customer_id"].nunique() == 1115
