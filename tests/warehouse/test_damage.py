"""An embedded warehouse that has lost a Parquet file, or the end of one."""

import shutil
from dataclasses import replace

import duckdb
import pytest

from crosscred import warehouse as warehouses
from crosscred.core import Month, StorageError
from crosscred.warehouse import Content
from support.warehouses import publish, rows

JANUARY, FEBRUARY = "2026-01", "2026-02"
OFFERS = {"customer_id": ["a", "b"], "n": [1, 2]}
FAULTS = {
    "missing": lambda path: path.unlink(),
    "cut": lambda path: path.write_bytes(path.read_bytes()[:-9]),
    "cut to its first word": lambda path: path.write_bytes(path.read_bytes()[:4]),
}


@pytest.fixture
def project(embedded_project):
    return embedded_project


@pytest.fixture
def version(warehouse):
    """January's call list, in a warehouse that has February too."""
    release = publish(warehouse, JANUARY, call_list=OFFERS, other={"n": [7]})
    publish(warehouse, FEBRUARY, call_list={"customer_id": ["a", "c"], "n": [3, 4]})
    return release.marts["call_list"]


def file_of(project, version):
    return project.warehouse_folder / "tables" / f"{version.content_hash}.parquet"


@pytest.mark.parametrize("fault", FAULTS)
def test_a_restored_copy_names_the_file_and_reads_the_rest(project, version, fault, tmp_path):
    copy = replace(project, folder=shutil.copytree(project.folder, tmp_path / "copy"))
    FAULTS[fault](file_of(copy, version))
    store = warehouses.open(copy)
    expected = (
        f"{file_of(copy, version)} is missing or cut short. It holds marts.call_list of 2026-01.1. "
        "Copy it from a backup, or rebuild it with `crosscred refresh --month 2026-01`."
    )
    assert store.damage() == [expected]
    for read in (
        lambda: store.load(version),
        lambda: store.query("select * from history.call_list"),
        lambda: store.query("select * from marts.call_list", "2026-01.1"),
    ):
        with pytest.raises(StorageError) as caught:
            read()
        assert str(caught.value) == expected
    assert rows(store, "select sum(n) from history.call_list where month > '2026-01'") == [(7,)]
    assert rows(store, "select n from marts.other", "2026-01.1") == [(7,)]


def test_no_query_leaves_out_the_lost_month_in_silence_and_a_backup_mends_it(project, version):
    path = file_of(project, version)
    backup = path.read_bytes()
    path.unlink()
    warehouses.open(project)
    queries = [
        "select count(*) from history.call_list",
        "select count(*) from history.call_list where n = 1",
        "select count(*) from history.call_list where customer_id is not null",
        "select max(month) from history.call_list join (select 2 as n) using (n)",
    ]
    with duckdb.connect(project.warehouse_folder / "crosscred.duckdb", read_only=True) as client:
        for sql in queries:
            with pytest.raises(duckdb.Error, match="is missing or cut short"):
                client.sql(sql).fetchall()
    path.write_bytes(backup)
    store = warehouses.open(project)
    assert [rows(store, sql)[0][0] for sql in queries] == [4, 1, 4, JANUARY]


def test_rows_that_come_out_the_same_mend_their_release(project, warehouse, version):
    FAULTS["cut"](file_of(project, version))
    warehouses.open(project).set_aside_if_damaged(version.month)
    assert (warehouse.versions(version.month), warehouse.latest(version.month)) == ({}, {})
    release = publish(warehouse, JANUARY, call_list=OFFERS, other={"n": [7]})
    assert (release.release_id, warehouse.damage()) == ("2026-01.1", [])
    assert rows(warehouse, "select sum(n) from history.call_list") == [(10,)]


def test_rows_that_come_out_otherwise_do_not_pass_for_those_that_were_lost(
    project, warehouse, version
):
    other_rows = Content.of(warehouse.load(version).slice(1))
    file_of(project, version).unlink()
    warehouse.set_aside_if_damaged(version.month)
    rebuilt = replace(version, content_hash=other_rows.content_hash, row_count=1)
    warehouse.save([rebuilt], {rebuilt.table_name: other_rows})
    assert warehouse.publish(version.month, [rebuilt]).release_id == "2026-01.2"
    [message] = warehouse.damage()
    assert "of 2026-01.1. Copy it from a backup, or `prune`" in message
    warehouses.prune(warehouse, keep=0)
    assert warehouse.damage() == []


def test_a_later_month_goes_on_with_a_warning_and_is_redone_after_the_repair(
    project, warehouse, version
):
    whole = warehouses.Earlier.than(Month(2026, 3), warehouse)
    file_of(project, version).unlink()
    earlier = warehouses.Earlier.than(Month(2026, 3), warehouse)
    assert earlier.sent.read(version.month, "marts.call_list", ["n"]).empty
    [warning] = earlier.findings
    assert (warning.check_name, version.content_hash in warning.message) == (
        "damaged_release",
        True,
    )
    assert earlier.state != whole.state


def test_forgetting_goes_on_past_a_cut_file_and_erases_what_is_left_of_it(
    project, warehouse, version
):
    FAULTS["cut"](file_of(project, version))
    assert warehouses.forget(warehouse, "a") == 1
    assert not file_of(project, version).exists()


def test_a_file_that_is_spoilt_within_is_named_too(project, warehouse, version):
    path = file_of(project, version)
    path.write_bytes(bytes(100) + path.read_bytes()[-8:])
    with pytest.raises(StorageError, match=r"not as it was written, so delete it.*2026-01\.1"):
        warehouse.load(version)
