from dataclasses import replace

import numpy as np
import pytest

from crosscred.backtests import ratio_gini
from crosscred.claim_scores import Method, Scale, grid
from crosscred.claim_scores._fitting import Training
from crosscred.claim_scores._panel import Panel
from crosscred.claim_scores._screening import screen
from crosscred.claim_scores._search import scales_for, search
from crosscred.claim_scores._settings import FORMS
from support import scales
from support.scales import FRENCH_RATING, RATING, TRUE_SCALE


def split(rows, rating=RATING):
    panel = Panel.of(rows)
    return panel.split(panel.period < panel.period.max(), rating)


def gini(past, ahead, scale, method):
    model = Training.of(past, "motor", method.factors("motor")).fit({"motor": scale}, method)
    return ratio_gini(
        ahead.column("claim_count"), ahead.column("expected_claims"), model.predict(ahead)
    )


@pytest.mark.parametrize("effect", ["linear", "piecewise_linear"])
def test_the_search_finds_the_true_scale_or_one_that_predicts_as_well(effect):
    method = Method(RATING, effect, refits=3)
    found = search(Panel.of(scales.simulated(20_000, seed=1)), "motor", method).scale
    past, ahead = split(scales.simulated(20_000, seed=2))
    truth, expected = ahead.column("truth"), ahead.column("expected_claims")
    model = Training.of(past, "motor", RATING["motor"]).fit({"motor": found}, method)
    best = ratio_gini(truth, expected, truth).value
    assert ratio_gini(truth, expected, model.predict(ahead)).value > 0.98 * best
    assert found.jump / found.top_level == pytest.approx(3 / 8, abs=0.15)


@pytest.mark.slow
def test_screening_picks_as_good_a_scale_as_refitting_every_one(public_data):
    rows = scales.french(public_data).query("year < 2007")
    rows = rows[rows["customer_id"].str[-1].isin(["0", "1"])]
    method = Method(FRENCH_RATING, candidates=grid(7), min_level_share=0, refits=3)
    every = search(Panel.of(rows), "motor", replace(method, refits=len(method.candidates)))
    screened = search(Panel.of(rows), "motor", method)
    assert len(every.finalists) == 70
    assert screened.finalists[0].gini.value == pytest.approx(
        every.finalists[0].gini.value, abs=1e-3
    )


@pytest.mark.parametrize("effect", ["linear", "piecewise_linear", "cubic"])
def test_on_whole_years_and_without_factors_screening_is_exact(effect):
    past, ahead = split(scales.simulated(3000, seed=3), rating={})
    method = Method(effect=effect, candidates=(Scale(1, 3, 2), Scale(2, 8, 4), TRUE_SCALE))
    exact = [gini(past, ahead, scale, method).value for scale in method.candidates]
    assert screen("motor", past, ahead, replace(method, effect="linear"))[effect] == pytest.approx(
        exact, abs=1e-9
    )


def test_a_scale_with_a_level_that_nobody_has_reached_is_not_allowed():
    # In the three years fitted, the best customers have climbed two levels.
    past, ahead = split(scales.simulated(3000, seed=4, years=4))
    method = Method(RATING, candidates=(Scale(1, 5, 3), Scale(1, 6, 3)))
    assert np.isnan(screen("motor", past, ahead, method)["linear"]).tolist() == [False, True]
    lenient = replace(method, min_level_share=0)
    assert not np.isnan(screen("motor", past, ahead, lenient)["linear"]).any()


def test_each_form_gets_the_scale_on_which_its_own_fit_has_the_best_gini():
    rows = scales.simulated(300, seed=4)
    candidates = (Scale(2, 8, 5), Scale(3, 7, 2), Scale(4, 8, 3))
    past, ahead = split(rows, rating={})
    best = {
        form: max(candidates, key=lambda s: gini(past, ahead, s, Method(effect=form)).value)
        for form in FORMS
    }
    found = {"motor": search(Panel.of(rows), "motor", Method(candidates=candidates))}
    assert {form: scales_for(form, found)["motor"] for form in FORMS} == best
    assert len(set(best.values())) == 3


def test_a_configured_scale_is_taken_as_it_is():
    panel = Panel.of(scales.simulated(50, seed=5))
    found = search(panel, "motor", Method(fixed={"motor": Scale(9, 20, 2)}))
    assert (found.origin, found.scale) == ("configured", Scale(9, 20, 2))


@pytest.mark.parametrize(("customers", "years"), [(2000, 1), (2000, 2), (3, 7)])
def test_too_little_data_gives_a_stand_in(customers, years):
    panel = Panel.of(scales.simulated(customers, seed=6, years=years))
    assert search(panel, "motor", Method(RATING)).origin == "fallback"


@pytest.mark.slow
def test_on_the_french_panel_a_scale_chosen_without_2007_has_a_gini_above_027(public_data):
    rows, method = scales.french(public_data), Method(FRENCH_RATING)
    scale = search(Panel.of(rows[rows["year"] < 2007]), "motor", method).scale
    assert gini(*split(rows, FRENCH_RATING), scale, method).value >= 0.27
