import numpy as np
import pandas as pd
import pytest

import crosscred
from crosscred import backtests
from support import fleets, projects

STATIC = '[credibility]\nmodel = "static"\n[backtests]\nmodels = ["static"]\n'


def figures_of(rows, factors=fleets.FACTORS):
    return crosscred.backtest(rows, factors=factors, models=["static"]).figures


def value(figures, test, model, metric="deviance_ratio"):
    rows = figures.query("test == @test and model == @model and metric == @metric")
    return rows.set_index("product")["value"]


def test_a_hidden_policys_size_is_unknown_so_related_sizes_gain():
    figures = figures_of(fleets.simulate(1500, shared_size=0.8))
    assert (value(figures, "prospect", "sized") < 0.8).all()
    assert (value(figures, "prospect", "static") < value(figures, "prospect", "sized")).all()
    assert backtests.sized_products(figures) == ["building", "fleet"]


def test_sizes_that_are_unrelated_gain_nothing():
    figures = figures_of(fleets.simulate(1500, shared_size=0))
    assert (value(figures, "prospect", "sized") > 0.98).all()


def test_where_a_prospect_has_every_factor_the_two_tests_agree():
    figures = figures_of(fleets.simulate(500), ["kind"])
    assert value(figures, "prospect", "static").equals(value(figures, "hidden_product", "static"))
    assert backtests.sized_products(figures) == []


def test_the_list_sizes_a_prospects_claims_and_premium_alike(tmp_path):
    rows = fleets.simulate(1500, shared_size=0.8)
    made = projects.compute(fleets.write_project(tmp_path, rows, STATIC), "2023-12", "prospects")
    held = rows.drop_duplicates(["customer_id", "product"])[["customer_id", "kind", "size"]]
    towns = made["prospects"].merge(held[held["kind"] == "town"]).query("product == 'fleet'")
    # The size of the fleet is 0.8 times that of the building, and claims go with 0.9 times it.
    for figure in ("expected_claims", "premium"):
        assert np.polyfit(towns["size"], np.log(towns[figure]), 1)[0] == pytest.approx(
            0.72, abs=0.1
        )
    margin = towns["premium"] / towns["expected_claims"]
    assert margin.std() < 1e-6 * margin.mean()
    assert "sized_prospects" in {finding.check_name for finding in made.findings}


def test_a_small_prospect_stays_small_although_they_lack_the_product_that_tells_most(tmp_path):
    rows = fleets.simulate(1500, shared_size=0.8)
    fleet = rows[rows["product"] == "fleet"]
    rows = pd.concat([rows, fleet.assign(product="trailer")])  # only with a fleet, and of its size
    named = f"[products.trailer]\nfactors = {fleets.FACTORS}\n{STATIC}"
    made = projects.compute(fleets.write_project(tmp_path, rows, named), "2023-12", "prospects")
    small = rows.query("product == 'building' and kind == 'town' and size < -1")["customer_id"]
    prospects = made["prospects"].query("product == 'fleet'")
    holders = fleet[fleet["customer_id"].isin(small)]
    estimate = prospects.loc[prospects["customer_id"].isin(small), "expected_claims"].mean()
    assert (
        estimate < 1.2 * holders["rate"].mean() < 0.5 * fleet.query("kind == 'town'")["rate"].mean()
    )
