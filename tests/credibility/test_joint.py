from functools import partial

import numpy as np
import pandas as pd
import pytest

import crosscred
from crosscred import credibility, frequency
from crosscred.api._book import Book, parse_rating
from crosscred.core import Findings
from crosscred.credibility import _joint_problem
from crosscred.experience import History
from support import fleets, projects
from support.profiles import checks


def fits(rows, factors=fleets.FACTORS):
    """The observations, the plain models, the joint ones by target and product, and findings."""
    findings = Findings()
    book = Book.of(rows, partial(parse_rating, factors), History(), findings)
    plain = frequency.fit(book.observations, book.rating, findings)
    joint = {"frequency": {}, "calendar": {}}
    for model in credibility.fit_jointly(book.observations, book.rating, plain, findings):
        joint[model.target][model.product] = model
    return book.observations, plain, joint, findings


def error(observations, models, **shape):
    """The root mean square error of log λ, beyond its level."""
    known = observations.rename(columns=lambda name: name.removeprefix("factor:"))
    truth = fleets.true_rate(known.astype({"size": float}), **shape)
    return np.std(np.log(frequency.expected_claims(observations, models) / truth))


def test_a_bend_and_an_interaction_are_found_without_being_named():
    shape = {"bend": 0.12, "interaction": -0.4}
    observations, plain, joint, _ = fits(fleets.simulate(2500, **shape))
    assert error(observations, joint["frequency"], **shape) < 0.1
    assert error(observations, plain, **shape) > 0.2


@pytest.mark.slow
def test_where_a_few_customers_dominate_slopes_are_steadier_and_their_intervals_hold():
    slopes = []
    for seed in range(30):
        _, plain, joint, _ = fits(fleets.simulate(500, spread=2, seed=seed), ["size"])
        for name, models in (("plain", plain), ("joint", joint["frequency"])):
            slopes += [
                m.coefficients.query("kind == 'slope'").assign(fit=name) for m in models.values()
            ]
    table = pd.concat(slopes).assign(miss=lambda t: (t["coefficient"] - 0.9).abs())
    holds = (table["miss"] < 1.96 * table["standard_error"]).groupby(table["fit"]).mean()
    misses = table.groupby("fit")["miss"].mean()
    assert misses["joint"] < 0.8 * misses["plain"]
    assert holds["joint"] >= 0.88
    assert holds["plain"] < 0.6


def test_years_have_effects_of_their_own_which_stay_out_of_the_expected_claims():
    years = np.array([0.7, 0.9, 1.1, 1.3])
    observations, _, joint, _ = fits(fleets.simulate(2500, years=years))
    expected = frequency.expected_claims(observations, joint["frequency"])
    cells = frequency.to_cells(observations, expected, joint["calendar"])
    by_year = cells.groupby(["product", "period_end"])
    assert by_year["period_effect"].mean().to_numpy() == pytest.approx(np.tile(years, 2), abs=0.06)
    assert by_year["expected_claims"].sum().groupby("product").std().max() < 1e-6
    claims = cells["claim_count"].sum()
    assert cells["expected_claims"].sum() == pytest.approx(claims)
    assert cells["expected_claims"] @ cells["period_effect"] == pytest.approx(claims)


def test_it_does_not_matter_which_level_is_the_base():
    rows = fleets.simulate(400)
    kinds = np.array(list(fleets.KINDS))[np.arange(len(rows)) // 4 % 3]
    rows = rows.assign(kind=kinds)[: len(rows) // 24 * 12]  # a tie, which the names decide
    predictions, bases = [], set()
    for names in ({}, {"city": "z"}):
        observations, _, joint, _ = fits(rows.replace({"kind": names}))
        predictions.append(frequency.expected_claims(observations, joint["frequency"]))
        bases |= set(joint["frequency"]["building"].coefficients.query("is_base")["level"])
    assert len(bases) == 2
    assert predictions[0] == pytest.approx(predictions[1], rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_odd_factors_give_positive_finite_claims(seed):
    rng, rows = np.random.default_rng(seed), fleets.simulate(150, seed=seed, years=[1] * (1 + seed))
    rows = rows.assign(
        size=rows["size"].mask(rng.random(len(rows)) < 0.1),
        kind=rows["kind"].mask(rng.random(len(rows)) < 0.1),
        twin=rows["kind"],
        constant=7,
        flag=(rng.random(len(rows)) < 0.03).astype(int),
        code=np.where(rng.random(len(rows)) < 0.01, 9999, rng.integers(18, 80, len(rows))),
    )
    names = ["kind", "size", "twin", "constant", "flag", "code"]
    keys = {"factors": names, "smooth": names[1 : 1 + seed % 2], "interactions": [["size", "kind"]]}
    observations, _, joint, findings = fits(rows, {"building": keys, "fleet": []})
    expected = frequency.expected_claims(observations, joint["frequency"])
    assert "joint_fit_unused" not in checks(findings)
    assert (expected > 0).all()
    assert expected.sum() == pytest.approx(rows["claim_count"].sum())


def test_a_users_own_tariff_is_never_refitted():
    rows = fleets.simulate(400)
    rows["expected_claims"] = (2 * rows["rate"]).where(rows["product"] == "fleet")
    fitted = crosscred.fit(rows, factors=fleets.FACTORS, model="lognormal", fit="joint")
    fleet = rows[rows["product"] == "fleet"]
    assert fitted.fit == "joint"
    assert list(fitted.forecast(fleet)["expected_claims"]) == list(fleet["expected_claims"])
    means = fitted.parameters.query("parameter == 'mean'")["value"]
    assert list(means) == pytest.approx([1, 0.5], rel=0.15)


def test_a_fit_that_does_not_converge_falls_back_to_two_stages_and_says_so(monkeypatch):
    monkeypatch.setattr(_joint_problem, "_MAX_STEPS", 1)
    _, plain, joint, findings = fits(fleets.simulate(400, bend=0.2))
    assert joint == {"frequency": plain, "calendar": {}}
    assert (
        "did not converge"
        in next(f for f in findings if f.check_name == "joint_fit_unused").message
    )


@pytest.mark.slow
def test_a_refresh_takes_the_joint_fit_where_it_gains_and_explain_adds_up(tmp_path):
    rows = fleets.simulate(1500, bend=0.15, interaction=-0.5, years=(0.8, 1, 1.2, 1))
    projects.refresh(fleets.write_project(tmp_path, rows), "2023-12")

    def query(sql):
        return projects.query(tmp_path, sql)

    assert list(query("select fit from marts.model_choice")["fit"]) == ["joint"]
    published = query("select distinct test, model from marts.backtests where is_published")
    assert sorted(published["test"]) == ["hidden_product", "next_period", "prospect"]
    assert set(published["model"]) == {"joint_evolutionary"}
    effects = query("from marts.relativities where target = 'frequency' and treatment = 'shrunk'")
    assert (effects["relativity_low"] < effects["relativity_high"]).all()
    bends = effects[effects["factor"] == "size × size"]
    assert list(bends["coefficient"]) == pytest.approx([0.15, 0.15], abs=0.05)

    scores = query(
        "from marts.risk_profiles where customer_id = 'C00003' order by is_held, product"
    )
    lines = projects.run("explain", "C00003", "--project", tmp_path).out.splitlines()
    total, totals = 0.0, []
    for line in lines:
        if "without any history" in line or "were expected" in line:
            total += float(line.split()[0])
        elif "risk profile, give or take" in line:
            total, totals = 0.0, [*totals, total]
    assert totals == pytest.approx(list(scores["risk_profile"]), abs=0.016)
