"""Cost profiles from the sources to the scores, on a simulated book and on Wisconsin."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from crosscred import simulate
from crosscred.core import Month
from support.projects import compute

pytestmark = pytest.mark.slow

MONTH, PAIR = Month(2025, 12), ["customer_id", "product"]
QUICK = """
[credibility]
model = "lognormal"

[backtests]
models = ["lognormal"]
"""
SAMPLED = "max_customers = 100\n"
GLASS = 'cost_only = { peril = ["Glass"] }'


def project(folder, book, **lines):
    simulate.write_project(folder, book)
    settings = (folder / "crosscred.toml").read_text(encoding="utf-8") + QUICK + SAMPLED
    for product, line in lines.items():
        settings = settings.replace(f"[products.{product}]", f"[products.{product}]\n{line}")
    (folder / "crosscred.toml").write_text(settings, encoding="utf-8")
    return folder


def test_glass_stays_in_the_cost_and_the_best_risks_save_what_they_truly_do(tmp_path):
    features = simulate.Features(glass=1.5, small_claims=0.5, response=2)
    book = simulate.book(12_000, 1, MONTH, features=features)
    folder = project(tmp_path, book, motor=GLASS, building=GLASS, contents=GLASS)
    computed = compute(folder, MONTH, "marts.cross_sell_scores", "marts.perils")
    scores = computed["marts.cross_sell_scores"].merge(
        book.truth.risks[[*PAIR, "expected_cost"]], on=PAIR
    )
    a_priori = scores["expected_claims"] * scores["severity"]
    is_best = scores.groupby("product")["risk_profile"].rank(pct=True) <= 0.2

    def over_truth(profile, rows):
        return (a_priori * scores[profile])[rows].sum() / scores["expected_cost"][rows].sum()

    whole = over_truth("cost_profile", scores.index)
    assert whole == pytest.approx(1, abs=0.08)  # twice the error of the level and the trend
    assert over_truth("cost_profile", is_best) == pytest.approx(whole, abs=0.03)
    assert over_truth("risk_profile", is_best) < whole - 0.1
    largest = np.minimum((1 - scores["cost_profile"]).clip(0), scores["break_even_discount"])
    np.testing.assert_allclose(scores["max_discount"], largest)
    counts = computed["marts.perils"].groupby("is_cost_only")["claims"].sum()
    assert counts[False] == computed["expected_claims"]["claim_count"].sum()
    assert counts.sum() + len(computed["event_claims"]) == len(book.claims)
    assert "peril_without_signal" not in [finding.check_name for finding in computed.findings]


def test_the_user_s_tariff_and_severity_are_those_of_all_claims(tmp_path):
    book = simulate.book(3000, 2, MONTH, products=2, features=simulate.Features(glass=1))
    true = book.policies[PAIR].merge(book.truth.risks, how="left")["expected_claims"]
    tariff = 2 * true.to_numpy() * book.truth.mean.mean()
    book = replace(book, policies=book.policies.assign(expected_frequency=tariff))
    plain, apart = (
        compute(
            project(tmp_path / name, book, motor=f"severity = 2000\n{line}"), MONTH, "prospects"
        )
        for name, line in (("plain", ""), ("apart", GLASS))
    )

    cells = apart["expected_claims"].query("product == 'motor'")
    assert cells["claim_count"].sum() == pytest.approx(cells["expected_claims"].sum(), rel=0.06)
    before, after = (each["prospects"].query("product == 'motor'") for each in (plain, apart))
    assert (after["severity"] == 2000).all()
    assert after["expected_claims"].sum() == pytest.approx(before["expected_claims"].sum(), 0.02)


def test_on_wisconsin_frequent_claimers_have_smaller_claims(public_data, tmp_path, monkeypatch):
    """Fifths of the customers by hidden product have a cost of about θ^0.65."""
    monkeypatch.setenv("CROSSCRED_DATA", str(public_data))
    example = Path(__file__).parents[2] / "examples" / "wisconsin" / "crosscred.toml"
    settings = example.read_text(encoding="utf-8") + QUICK
    (tmp_path / "crosscred.toml").write_text(settings, encoding="utf-8")

    computed = compute(tmp_path, "2010-12", "severity_parameters", "marts.backtests")

    table, figures = computed["severity_parameters"], computed["marts.backtests"]
    assert table["elasticity"].tolist() == pytest.approx([-0.35] * 6, abs=0.15)
    assert (table["shared_variance"] > 0).all()
    costs = figures.query("metric == 'cost_deviance_ratio' and is_published").groupby("test")
    assert costs.size().to_dict() == {"hidden_product": 6, "next_period": 6, "prospect": 6}
    assert (costs["value"].mean()[["hidden_product", "prospect"]] < 0.97).all()


def test_a_new_product_s_prospects_are_ranked_by_the_one_that_it_is_like(tmp_path):
    """As the third product, cyber has nearly the hidden risk of building."""
    book = simulate.book(3000, 1, MONTH, products=2, features=simulate.PRESETS["new_product"])
    computed = compute(project(tmp_path, book, cyber='like = "building"'), MONTH, "prospects")
    rows = computed["prospects"].query("product == 'cyber'").merge(book.truth.risks, on=PAIR)

    assert np.corrcoef(rows["cost_profile"], rows["risk_profile_y"])[0, 1] > 0.25
    raised = {finding.check_name for finding in computed.findings}
    assert raised & {"shared_risk", "borrowed_profile"} == {"shared_risk"}
