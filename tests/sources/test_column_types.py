"""Types that each database hands over in its own way."""

import duckdb
import pytest
import sqlalchemy as sa

from crosscred.core import DataError
from support.extracts import NO_CLAIMS, ONE_TERM, day, read

TERM = (
    "select 'A' as customer_id, 'P' as policy_id, 'motor' as product, "
    "timestamptz '2024-01-31 23:00:00Z' as start_date, "
    "timestamptz '9999-12-31 09:00:00Z' as end_date"
)


def entry(table, url, query):
    return f'[[sources.{table}]]\nurl = "{url}"\nquery = "{query}"\n'


@pytest.fixture(params=["postgresql", "duckdb"])
def url_in_tokyo(request, tmp_path, monkeypatch):
    """A database whose sessions show times nine hours ahead of UTC."""
    if request.param == "postgresql":
        monkeypatch.setenv("PGTZ", "Asia/Tokyo")
        yield request.getfixturevalue("postgres_url")
        return

    def set_zone(connection, _):
        connection.cursor().execute("set global TimeZone = 'Asia/Tokyo'")

    duckdb.connect(tmp_path / "book.db").close()
    sa.event.listen(sa.NullPool, "connect", set_zone)
    yield "duckdb:///book.db"
    sa.event.remove(sa.NullPool, "connect", set_zone)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [("", "2024-01-31"), ('[schedule]\ntimezone = "Pacific/Auckland"\n', "2024-02-01")],
    ids=["UTC", "Auckland"],
)
def test_a_timestamptz_falls_on_its_day_in_the_projects_zone(
    tmp_path, url_in_tokyo, settings, expected
):
    result = read(tmp_path, settings + entry("policies", url_in_tokyo, TERM), claims=NO_CLAIMS)
    assert result.values("policies", "start_date", "end_date") == [(day(expected), None)]


def test_a_bit_is_yes_or_no_and_a_binary_id_is_text(tmp_path, mariadb_url):
    with sa.create_engine(mariadb_url, poolclass=sa.NullPool).begin() as db:
        db.exec_driver_sql("create table people (customer_id varbinary(9), may_contact bit(1))")
        db.exec_driver_sql("insert into people values ('007', null), ('A', 1), (x'ff01', 0)")
    offers = (
        "select customer_id, 'home' product, "
        "'2024-05-01' contact_date, may_contact sold from people"
    )
    settings = entry("customers", mariadb_url, "select * from people") + entry(
        "contacts", mariadb_url, offers
    )
    result = read(tmp_path, settings, policies=ONE_TERM, claims=NO_CLAIMS)
    answers = [("007", False), ("A", True), ("ff01", False)]
    assert result.values("customers", "customer_id", "may_contact") == answers
    assert result.values("contacts", "sold") == [None, True, False]


def test_a_query_that_fails_after_its_first_batch_gives_no_rows_and_quotes_none(
    tmp_path, postgres_url, monkeypatch
):
    monkeypatch.setattr("crosscred.sources.formats._database._BATCH_ROWS", 10)
    query = (
        "select (case when n < 3000 then n::text else 'Ann' || n end)::int as customer_id "
        "from generate_series(1, 3000) n"
    )
    with pytest.raises(DataError, match="the query fails on the data") as refusal:
        read(tmp_path, entry("customers", postgres_url, query), policies=ONE_TERM, claims=NO_CLAIMS)
    assert "Ann" not in str(refusal.value)
