"""What must not change a month's result."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from crosscred import simulate
from crosscred.core import Month
from support.projects import compute

pytestmark = pytest.mark.slow

MONTH = Month(2024, 2)
LAST_DAY = pd.Timestamp(MONTH.last_day)
KNOWN_FROM = {
    "policies": "start_date",
    "claims": "report_date",
    "customers": "valid_from",
    "contacts": "contact_date",
}


@pytest.fixture(scope="module")
def later_book():
    return simulate.book(1500, seed=4, last_month=MONTH.shifted(14), years=5)


@pytest.fixture(scope="module")
def book(later_book):
    """What was known on the month's last day."""
    frames = {name: getattr(later_book, name) for name in KNOWN_FROM}
    known = {name: rows[rows[KNOWN_FROM[name]] <= LAST_DAY] for name, rows in frames.items()}
    return replace(later_book, **known)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    def of(book, *tables):
        folder = tmp_path_factory.mktemp("book")
        simulate.write_project(folder, book)
        return compute(folder, MONTH, *tables)

    return of


@pytest.fixture(scope="module")
def baseline(book, result):
    return result(book)


def assert_same(ours, baseline):
    assert len(baseline["marts.campaign"]) > 0
    assert [name for name, rows in baseline.tables.items() if rows != ours.tables[name]] == []
    assert ours.findings == baseline.findings


def test_later_rows_change_nothing(later_book, book, result, baseline):
    soon = LAST_DAY + pd.Timedelta(days=1)
    moved = book.customers.assign(valid_from=soon, region="abroad", may_contact="no")
    revalued = book.claims.assign(valuation_date=soon, amount=1.0)
    orphan = book.claims.head(1).assign(claim_id="x", policy_id="none", report_date=soon)
    grown = replace(
        later_book,
        customers=pd.concat([later_book.customers, moved]),
        claims=pd.concat([later_book.claims, revalued, orphan]),
    )

    assert_same(result(grown), baseline)


def test_the_order_of_rows_changes_nothing(book, result, baseline):
    shuffled = {name: getattr(book, name).sample(frac=1, random_state=0) for name in KNOWN_FROM}

    assert_same(result(replace(book, **shuffled)), baseline)


def test_splitting_terms_in_two_changes_no_coefficient(book, result, baseline):
    terms = book.policies
    cut = terms["start_date"] + pd.Timedelta(days=100)
    is_cut = cut < terms["end_date"]
    first = terms.assign(end_date=cut.where(is_cut, terms["end_date"]))
    second = terms.assign(start_date=cut + pd.Timedelta(days=1))[is_cut]

    ours = result(replace(book, policies=pd.concat([first, second])), "marts.relativities")

    for mart in ("marts.relativities", "expected_claims"):
        pd.testing.assert_frame_equal(ours[mart], baseline[mart], rtol=1e-7)


def test_doubling_an_exposure_doubles_its_expected_claims(book, result):
    """One customer holds every policy twice, and a twin holds each once."""
    terms, people = book.policies, book.customers
    first = terms[terms["customer_id"] == terms["customer_id"].iloc[0]]
    copies = [
        first.assign(customer_id=customer, policy_id=first["policy_id"] + suffix)
        for customer, suffix in [("once", "a"), ("twice", "b"), ("twice", "c")]
    ]
    person = people[people["customer_id"] == first["customer_id"].iloc[0]]
    twins = [person.assign(customer_id=customer) for customer in ("once", "twice")]
    grown = replace(
        book, policies=pd.concat([terms, *copies]), customers=pd.concat([people, *twins])
    )

    cells = result(grown, "marts.experience")["marts.experience"].set_index("customer_id")

    once, twice = (cells.loc[[name], "expected_claims"].to_numpy() for name in ("once", "twice"))
    assert once.min() > 0
    np.testing.assert_allclose(twice, 2 * once, rtol=1e-12)
