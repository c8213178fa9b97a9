"""Awkward books, each from its files through every mart."""

from dataclasses import replace

import numpy as np
import pytest

from crosscred import simulate
from crosscred.core import Month
from support.projects import compute, run

pytestmark = pytest.mark.slow

MONTH = Month(2024, 6)
QUICK = '\n[backtests]\nmodels = ["static"]\n'


def computed(folder, book, settings=None):
    simulate.write_project(folder, book)
    path = folder / "crosscred.toml"
    path.write_text((settings or path.read_text()) + QUICK)
    return compute(folder, MONTH)


def assert_sound(result):
    figures = {
        "marts.experience": ["exposure", "expected_claims"],
        "marts.risk_profiles": ["risk_profile"],
        "marts.cross_sell_scores": ["risk_profile", "expected_claims"],
    }
    for mart, columns in figures.items():
        values = result[mart][columns].to_numpy(float)
        assert (np.isfinite(values) & (values > 0)).all(), mart
    assert len(result["marts.risk_profiles"]) > 0
    assert [finding.message for finding in result.findings if finding.level == "error"] == []


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """Region `calm` has no claims, `island` no motor policy, and some ages are blank."""
    book = simulate.book(1500, seed=5, last_month=MONTH)
    people, terms = book.customers.set_index("customer_id"), book.policies
    claimers = terms.loc[terms["policy_id"].isin(book.claims["policy_id"]), "customer_id"]
    drivers = terms.loc[terms["product"] == "motor", "customer_id"]
    people.loc[claimers[~claimers.isin(drivers)].unique()[:40], "region"] = "island"
    people.loc[drivers[~drivers.isin(claimers)].unique()[:40], "region"] = "calm"
    people["age"] = people["age"].mask(np.arange(len(people)) % 10 == 0)
    people["county"] = people["region"].str.upper()
    settings = '[products.motor]\nfactors = ["region", "age", "county"]\n'
    result = computed(
        tmp_path_factory.mktemp("awkward"), replace(book, customers=people.reset_index()), settings
    )
    return result, people


def motor_effects(result):
    effects = result["marts.relativities"].query("product == 'motor' and target == 'frequency'")
    return effects.set_index(["factor", "level"])


def alerts(result):
    return result["marts.alerts"].query("product == 'motor'").set_index("check_name")["message"]


def test_a_claim_free_level_is_shrunk_and_not_free_of_risk(awkward):
    result, _ = awkward

    calm = motor_effects(result).loc["region", "calm"]

    assert_sound(result)
    assert calm["treatment"] == "shrunk"
    assert 0.01 < calm["relativity"] < 0.5
    assert "calm" in alerts(result)["eventless_level"]


def test_prospects_from_an_unseen_level_get_an_ordinary_frequency(awkward):
    result, people = awkward
    scores = result["marts.cross_sell_scores"].query("product == 'motor'")

    by_region = scores.groupby(scores["customer_id"].map(people["region"]))["expected_claims"]

    assert by_region.mean()["island"] == pytest.approx(scores["expected_claims"].mean(), rel=0.25)
    assert "unseen_value" in set(result["marts.assumptions"]["check_name"])


def test_blanks_in_a_factor_have_a_relativity_of_their_own(awkward):
    result, _ = awkward

    assert 0.6 < motor_effects(result).loc[("age", "(blank)"), "relativity"] < 1.6
    assert "age is blank" in alerts(result)["blank_factor"]


def test_a_duplicated_factor_is_dropped_with_a_note(awkward):
    result, _ = awkward

    assert set(motor_effects(result).loc["county", "relativity"]) == {1}
    assert "county was dropped" in alerts(result)["dropped_factor"]


def test_a_book_of_one_product_has_profiles_and_no_campaign(tmp_path):
    result = computed(tmp_path, simulate.book(600, 0, MONTH, products=1))

    assert_sound(result)
    assert result["marts.risk_profiles"]["risk_profile"].std() > 0.05
    assert result["marts.cross_sell_scores"].empty
    assert result["marts.campaign"].empty
    assert len(result["marts.alerts"]) > 0


def test_a_month_in_which_everyone_holds_everything_has_an_empty_campaign(tmp_path):
    book = simulate.book(600, 0, MONTH, products=2)
    holds_both = book.truth.risks.groupby("customer_id")["is_held"].all()
    terms = book.policies[book.policies["customer_id"].map(holds_both)]
    claims = book.claims[book.claims["policy_id"].isin(terms["policy_id"])]
    contacts = book.contacts[book.contacts["customer_id"].map(holds_both)]

    result = computed(tmp_path, replace(book, policies=terms, claims=claims, contacts=contacts))

    assert_sound(result)
    assert result["marts.risk_profiles"]["is_held"].all()
    assert result["marts.call_list"].empty
    assert len(result["marts.alerts"]) > 0


def test_five_customers_and_one_year_go_through(tmp_path):
    assert_sound(computed(tmp_path, simulate.book(5, 1, MONTH, years=1)))


def test_a_book_without_any_claim_goes_through(tmp_path):
    book = simulate.book(60, 1, MONTH, years=2)

    result = computed(tmp_path, replace(book, claims=book.claims.iloc[:0]))

    assert (result["marts.experience"]["expected_claims"] > 0).all()
    assert "no_claims" in set(result["marts.alerts"]["check_name"])


def test_the_insurer_s_own_tariff_is_used_as_it_is(tmp_path):
    book = simulate.book(300, 1, MONTH)
    terms, claims = book.policies.assign(expected_frequency=0.2), book.claims

    result = computed(
        tmp_path, replace(book, policies=terms, claims=claims.drop(columns="report_date"))
    )

    cells = result["marts.experience"]
    assert_sound(result)
    np.testing.assert_allclose(cells["expected_claims"], 0.2 * cells["exposure"])
    assert "frequency" not in set(result["marts.relativities"]["target"])


@pytest.mark.parametrize("month", ["2018-06", "2025-12"])
def test_a_month_without_an_active_customer_is_refused_with_the_dates_covered(tmp_path, month):
    book = simulate.book(200, 1, MONTH)
    simulate.write_project(tmp_path, book)

    result = run("refresh", "--project", tmp_path, "--month", month)

    assert result.status == 1
    assert "2018-07-01" in result.err
    assert f"{book.policies['end_date'].max():%F}" in result.err
    assert "Traceback" not in result.err
    assert run("query", "select * from marts.campaign", "--project", tmp_path).status != 0
