"""Claim scores and the further families, as a project switches them on."""

import re
import tomllib

import numpy as np
import pytest

from crosscred import simulate
from crosscred.claim_scores import Method, Scale, grid
from crosscred.config import Config
from crosscred.core import ConfigError
from support.projects import compute, query, refresh, run

pytestmark = pytest.mark.xdist_group("claim_scores")

SCALES = "".join(
    f"[claim_scores.scales.{product}]\njump = 2\ntop_level = 7\nentry_level = 4\n"
    for product in ("building", "contents")
)


def settings(text):
    return Config.parse(tomllib.loads(text), "crosscred.toml").claim_scores


def project(folder, text, customers=1500):
    book = simulate.book(customers, seed=1)
    simulate.write_project(folder, book)
    (folder / "crosscred.toml").write_text(text)
    return str(book.last_month)


def test_every_key_reaches_the_method():
    keys = """[claim_scores]
    effect = "cubic"
    multi_product = false
    monotone = true
    penalised = true
    max_top_level = 6
    min_entry_level = 1
    min_level_share = 0.01
    max_customers = 700
    scales.motor = { jump = 2, top_level = 9, entry_level = 3 }
    """
    assert settings(keys).to_method({}) == Method(
        effect="cubic",
        multi_product=False,
        monotone=True,
        penalised=True,
        fixed={"motor": Scale(2, 9, 3)},
        candidates=grid(6, 1),
        min_level_share=0.01,
        max_customers=700,
    )
    assert settings("").to_method({}) == Method()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("rank_offers = true\nmulti_product = false", "needs multi_product"),
        ("scales.motor = { jump = 2, top_level = 5, entry_level = 6 }", "top_level at most"),
    ],
)
def test_contradictory_keys_are_refused(keys, message):
    with pytest.raises(ConfigError, match=message):
        settings(f"[claim_scores]\n{keys}")


def test_switched_off_there_are_no_scores_and_credibility_ranks(tmp_path):
    month = project(
        tmp_path, "[claim_scores]\nrank_offers = true\n[backtests]\nmodels = ['static']", 300
    )
    computed = compute(tmp_path, month, "claim_scores", "minimax", "risk_profiles")
    assert computed["claim_scores"].empty
    assert computed["minimax"].empty
    assert set(computed["risk_profiles"]["model"]) == {"static"}


def test_families_and_derived_factors_reach_the_a_priori_fits(tmp_path):
    month = project(
        tmp_path,
        """[products.motor]
        factors = ["claim_free_years", "tenure"]
        frequency_family = "zero_inflated_poisson"
        severity_family = "pareto"
        [products.building]
        frequency_family = "negative_binomial"
        severity_family = "inverse_gaussian"
        """,
    )
    computed = compute(tmp_path, month, "prospect_models")
    fits = computed["frequency_models"].groupby(["product", "target"])["family"].first()
    assert fits.tolist() == ["negative_binomial", "poisson", "zero_inflated_poisson", "binomial"]
    severities = computed["prospect_models"].query("target == 'severity'")
    assert severities["family"].tolist() == ["inverse_gaussian", "gamma", "pareto"]
    assert {"claim_free_years", "tenure"} < set(computed["frequency_models"]["factor"])
    totals = (
        computed["expected_claims"].groupby("product")[["claim_count", "expected_claims"]].sum()
    )
    assert totals["expected_claims"].tolist() == pytest.approx(
        totals["claim_count"].tolist(), rel=0.03
    )


@pytest.mark.slow
def test_history_before_the_window_sets_the_same_scores_as_history_within_it(tmp_path):
    def scores(history_years, earlier_years):
        text = f"[credibility]\nhistory_years = {history_years}\n[claim_scores]\nenabled = true\n"
        month = project(tmp_path, f"{text}earlier_years = {earlier_years}\n{SCALES}", 300)
        table = compute(tmp_path, month, "claim_scores")["claim_scores"]
        return table.query("product == 'building'")["claim_score"].tolist()

    assert scores(1, 10) == pytest.approx(scores(10, 0))
    assert max(scores(1, 0)) == pytest.approx(5, abs=0.01)


@pytest.fixture(scope="module")
def ranked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ranked")
    keys = (
        "[claim_scores]\nenabled = true\nrank_offers = true\nmonotone = true\nmax_top_level = 6\n"
    )
    month = project(folder, f"[backtests]\nmodels = ['static']\n{keys}{SCALES}")
    refresh(folder, month)
    return folder, month


@pytest.mark.slow
def test_claim_scores_rank_the_offers_and_are_marked_as_published(ranked):
    folder, _ = ranked
    published = query(
        folder,
        "select model from marts.risk_profiles union select model from marts.model_choice "
        "union select model from marts.backtests where is_published "
        "union select model from marts.lift where is_published",
    )
    assert published["model"].tolist() == ["claim_score_multi_piecewise_linear"]
    only_building = query(
        folder,
        "select risk_profile from marts.cross_sell_scores offer "
        "join marts.claim_scores held using (customer_id) where offer.product = 'contents' "
        "and held.product = 'building' and customer_id not in "
        "(select customer_id from marts.claim_scores where product = 'motor') order by claim_score",
    )["risk_profile"]
    assert only_building.diff().max() < 1e-7
    assert only_building.iloc[0] > 1.2 * only_building.iloc[-1]


@pytest.mark.slow
def test_the_factors_that_explain_shows_multiply_to_the_profile(ranked):
    folder, _ = ranked
    sql = "select customer_id from marts.claim_scores group by 1 having count(*) = 2"
    customer = query(folder, f"{sql} order by sum(claim_score), 1")["customer_id"].iloc[0]
    text = run("explain", customer, "--project", folder).out
    assert "claim_score_multi_piecewise_linear" in text
    sums = re.findall(
        r"([\d.]+)  a customer at the entry.*\n  × *([\d.]+).*\n  × *([\d.]+).*\n  = *([\d.]+)",
        text,
    )
    assert len(sums) == 3
    for *factors, profile in np.array(sums, float):
        assert np.prod(factors) == pytest.approx(profile, rel=0.02)


@pytest.mark.slow
def test_the_report_shows_effects_lorenz_curves_and_the_minimax_table(ranked):
    folder, month = ranked
    page = (folder / "reports" / f"{month}.html").read_text(encoding="utf-8")
    for title in (
        "Discount or surcharge by claim score",
        "Ordered Lorenz curves",
        "Mini-max table",
        "Mini-max table by family",
    ):
        assert title in page
    assert page.count("★") == 2 * 3
