import pandas as pd
import pytest

from crosscred import monitoring, simulate
from support.monitored import MONTH, NOTHING, raised, yearly_rows


@pytest.fixture(scope="module")
def book():
    book = simulate.book(3000, seed=1, last_month=MONTH)
    owners = book.policies[["policy_id", "customer_id", "product"]].drop_duplicates()
    return book.policies, book.claims.merge(owners)


def alerts(policies=NOTHING, claims=NOTHING, yearly=NOTHING):
    return raised(monitoring.find_doubles, policies, claims, yearly)


def test_an_ordinary_book_has_no_doubles(book):
    assert alerts(*book) == []


def test_one_products_file_read_twice_is_an_error(book):
    policies, claims = book
    doubled = pd.concat([policies, policies.query("product == 'motor'")], ignore_index=True)
    assert alerts(doubled, claims) == [("error", "doubled_extract", "motor")]


def test_claims_are_found_doubled_even_where_no_month_has_many(book):
    claims = book[1].query("product == 'motor'").iloc[::20]
    assert alerts(claims=pd.concat([claims, claims], ignore_index=True)) == [
        ("error", "doubled_extract", "motor")
    ]


def test_a_single_doubled_month_of_a_long_history_only_warns(book):
    policies = book[0].query("product == 'motor'")
    month = policies[policies["start_date"].between("2023-05-01", "2023-05-31")]
    doubled = pd.concat([policies, month], ignore_index=True)
    assert alerts(doubled) == [("warning", "doubled_extract", "motor")]


def test_copies_under_new_customer_ids_warn(book):
    policies = book[0].query("product == 'motor'")
    clones = policies.assign(customer_id="new " + policies["customer_id"])
    doubled = pd.concat([policies, clones], ignore_index=True)
    assert alerts(doubled) == [("warning", "doubled_extract", "motor")]


def test_fleets_of_like_policies_are_no_doubling(book):
    policies = book[0].query("product == 'motor'").reset_index(drop=True)
    vehicles = 1 + pd.factorize(policies["customer_id"])[0] % 4
    assert alerts(policies.loc[policies.index.repeat(vehicles)].reset_index(drop=True)) == []


def test_a_yearly_table_is_checked_year_by_year():
    yearly = yearly_rows([80, 96, 70])
    assert alerts(yearly=yearly) == []
    doubled = pd.concat([yearly, yearly.query("year == 2025")], ignore_index=True)
    assert alerts(yearly=doubled) == [("error", "doubled_extract", "motor")]
