"""Emptied and cut-off extracts, through the command line."""

import pytest

from support.operations import MONTH, assert_whole
from support.projects import query, refresh, run

pytestmark = pytest.mark.slow


def keep_share(folder, table, share):
    path = folder / "data" / f"{table}.csv"
    header, *rows = path.read_text().splitlines(keepends=True)
    path.write_text("".join([header, *rows[: int(share * len(rows))]]))


def test_the_next_month_is_held_back_by_each_table_that_lost_rows(published):
    keep_share(published, "contacts", 0.9)
    keep_share(published, "customers", 0)
    keep_share(published, "claims", 0)
    result = run("refresh", "--month", "2026-07", "--project", published)
    message = " ".join(result.err.split())
    assert result.status == 1
    for fault in (
        "contacts table lacks",
        "customers table has no rows",
        "claims table has no rows",
    ):
        assert fault in message
    assert "policies table" not in message
    assert_whole(published, f"{MONTH}.1")


def test_a_published_month_is_replaced_by_less_only_on_record(published):
    keep_share(published, "contacts", 0)
    result = run("refresh", "--month", MONTH, "--project", published)
    assert (result.status, "contacts table has no rows" in " ".join(result.err.split())) == (
        1,
        True,
    )
    assert_whole(published, f"{MONTH}.1")
    accepting = ("refresh", "--month", MONTH, "--accept", "emptied_source", "--project", published)
    assert run(*accepting).status == 0
    assert "emptied_source" in set(query(published, "select * from marts.alerts")["check_name"])
    assert f"release {MONTH}.2" in refresh(published, MONTH).out


def test_a_file_that_ends_in_a_row_is_held_back_until_it_is_accepted(published):
    path = published / "data" / "policies.csv"
    path.write_text(path.read_text().rstrip()[:-30])
    result = run("refresh", "--month", MONTH, "--project", published)
    assert (result.status, "ends in the middle of row" in " ".join(result.err.split())) == (1, True)
    accepting = ("refresh", "--month", MONTH, "--accept", "emptied_source", "--project", published)
    assert run(*accepting).status == 0
    assert f"release {MONTH}.2" in refresh(published, MONTH).out
