"""Whole simulated projects: calm months stay quiet, and each fault raises its own alert."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from crosscred import simulate
from crosscred.core import Month
from support.projects import FakeEarlier, compute, query, run

pytestmark = pytest.mark.slow

MONTH = Month(2025, 12)
OWN_SOURCES = ["doubled_rows", "fit_by_period", "fit_by_level"]
DRIFT = ["stability", "trends", "volume_changes", "signal_by_period"]
LIGHT = '\n[credibility]\nmodel = "static"\n[backtests]\nmodels = ["static"]\nmax_customers = 500\n'


def project(folder, book):
    simulate.write_project(folder, book)
    with (folder / "crosscred.toml").open("a") as file:
        file.write(LIGHT)
    return folder


def alerts(computed):
    """All but `no_lift`, which a backtest on 500 customers cannot avoid."""
    found = [f for f in computed.findings if f.level != "assumption" and f.check_name != "no_lift"]
    return {(finding.level, finding.check_name, finding.product) for finding in found}


def checks(computed):
    return {check for _, check, _ in alerts(computed)}


def of_product(book, product):
    policies = book.policies.loc[book.policies["product"] == product, "policy_id"]
    return book.claims["policy_id"].isin(policies)


def stopped(book):
    return replace(book, claims=book.claims[book.claims["report_date"] < "2025-10-01"])


@pytest.fixture(scope="module")
def book():
    return simulate.book(12_000, seed=5, last_month=MONTH)


@pytest.fixture(scope="module")
def small_book():
    return simulate.book(2500, seed=5, last_month=MONTH)


def test_a_claims_feed_that_stopped_three_months_ago(tmp_path, small_book):
    computed = compute(project(tmp_path, stopped(small_book)), MONTH, *OWN_SOURCES)
    assert alerts(computed) == {("error", "stale_claims", None)}


def test_a_claims_feed_that_lost_a_product(tmp_path, small_book):
    is_lost = of_product(small_book, "motor") & (small_book.claims["report_date"] >= "2025-09-01")
    faulty = replace(small_book, claims=small_book.claims[~is_lost])
    computed = compute(project(tmp_path, faulty), MONTH, *OWN_SOURCES)
    assert alerts(computed) == {("error", "lost_product", "motor")}


def test_a_product_that_never_had_claims_only_warns(tmp_path, small_book):
    faulty = replace(small_book, claims=small_book.claims[~of_product(small_book, "motor")])
    computed = compute(project(tmp_path, faulty), MONTH, *OWN_SOURCES)
    assert alerts(computed) == {
        ("warning", check, "motor") for check in ("no_claims", "backtest_skipped")
    }


def test_an_extract_doubled_under_new_ids(tmp_path, small_book):
    copies = small_book.claims.assign(claim_id="again " + small_book.claims["claim_id"])
    faulty = replace(small_book, claims=pd.concat([small_book.claims, copies]))
    computed = compute(project(tmp_path, faulty), MONTH, *OWN_SOURCES)
    doubled = {("error", "doubled_extract", product) for product in small_book.truth.products}
    assert alerts(computed) == {*doubled, ("warning", "split_claims", None)}


def test_an_extract_doubled_under_the_same_ids_stops_at_ingestion(tmp_path, small_book):
    faulty = replace(small_book, claims=pd.concat([small_book.claims, small_book.claims]))
    result = run("refresh", "--project", project(tmp_path, faulty), "--month", MONTH)
    page = (tmp_path / "reports" / "2025-12.html").read_text(encoding="utf-8")
    assert result.status == 1
    assert "Held back" in page
    assert "max_rejected" in page


def test_one_products_frequency_up_30_percent(tmp_path, book):
    recent = book.claims[of_product(book, "motor") & (book.claims["loss_date"] >= "2025-01-01")]
    more = recent.sample(frac=0.3, random_state=0)
    more = more.assign(claim_id="more " + more["claim_id"], amount=more["amount"] + 1)
    faulty = replace(book, claims=pd.concat([book.claims, more]))
    computed = compute(project(tmp_path, faulty), MONTH, *OWN_SOURCES)
    assert alerts(computed) == {("warning", "frequency_shift", "motor")}


@pytest.fixture(scope="module")
def earlier(tmp_path_factory, book):
    last = MONTH.shifted(-1)
    folder = project(tmp_path_factory.mktemp("calm"), book)
    return FakeEarlier({last: compute(folder, last, *DRIFT)})


def test_a_shifted_age_mix(tmp_path, book, earlier):
    faulty = replace(book, customers=book.customers.assign(age=book.customers["age"] + 8))
    computed = compute(project(tmp_path, faulty), MONTH, "stability", earlier=earlier)
    too_few_backtested = ("warning", "no_lift", None)
    assert alerts(computed) - {too_few_backtested} == {("warning", "factor_drift", None)}
    assert any("The mix of age" in finding.message for finding in computed.findings)


def test_a_correlation_that_vanishes(tmp_path, book, earlier):
    is_moved = book.policies["product"] == "contents"
    owners = book.policies.loc[is_moved, "customer_id"].unique()
    new_owner = dict(zip(owners, np.random.default_rng(0).permutation(owners), strict=True))
    ids = book.policies["customer_id"].mask(is_moved, book.policies["customer_id"].map(new_owner))
    faulty = replace(book, policies=book.policies.assign(customer_id=ids))
    computed = compute(project(tmp_path, faulty), MONTH, *DRIFT, earlier=earlier)
    assert "correlation_drift" in checks(computed)
    assert {level for level, _, _ in alerts(computed)} == {"warning"}


def test_twelve_calm_months_raise_at_most_one_alert(tmp_path):
    simulate.write_project(tmp_path, simulate.book(8000, seed=2, last_month=MONTH))
    months = {}
    for month in (MONTH.shifted(-back) for back in range(11, -1, -1)):
        months[month] = compute(tmp_path, month, "findings", earlier=FakeEarlier(dict(months)))
    assert len([alert for computed in months.values() for alert in alerts(computed)]) <= 1
    assert months[MONTH]["trends"]["as_of"].nunique() == 12
    assert set(months[MONTH]["hindsight"]["cohort"]) == {"held", "took"}


def test_an_error_holds_back_the_release_until_the_check_is_made_a_warning(tmp_path, small_book):
    folder = project(tmp_path, stopped(small_book))
    report = folder / "reports" / "2025-12.html"
    assert run("refresh", "--project", folder, "--month", MONTH).status == 1
    page = report.read_text(encoding="utf-8")
    assert all(text in page for text in ("Held back", "No claim came in", "Claims coming in"))

    with (folder / "crosscred.toml").open("a") as file:
        file.write("[monitoring]\nhold_back = []\n")
    assert run("refresh", "--project", folder, "--month", MONTH).status == 0
    stale = query(folder, "select level from marts.alerts where check_name = 'stale_claims'")
    assert [*stale["level"]] == ["warning"]
    assert "the list can go out" in report.read_text(encoding="utf-8")


def test_a_storm_a_year_ago_does_not_make_this_season_look_wrong(tmp_path):
    book = simulate.book(3000, 1, Month(2025, 12))
    day = pd.Timestamp("2024-12-05")
    terms = book.policies.query("product != 'motor' and start_date <= @day <= end_date")
    storm = terms[["policy_id"]].assign(
        claim_id="S" + terms["policy_id"], loss_date=day, report_date=day, amount=900.0
    )
    simulate.write_project(tmp_path, replace(book, claims=pd.concat([book.claims, storm])))
    computed = compute(tmp_path, "2025-12", "fit_by_period")

    assert len(computed["event_claims"]) >= len(storm)
    assert [
        finding.check_name for finding in computed.findings if finding.level != "assumption"
    ] == []
