import shutil
import stat
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import duckdb
import pyarrow as pa
import pytest
from pyarrow import parquet

from crosscred import warehouse as warehouses
from crosscred.warehouse import Content
from support.warehouses import publish, rows

CLIENT = """
import duckdb, sys
db = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
if sys.argv[2] == "False":
    db.execute("create table scratch as select 1")
for _ in range(2):
    print(db.sql("select n from marts.offers").fetchone()[0], flush=True)
    input()
"""


@pytest.fixture
def project(embedded_project):
    return embedded_project


def catalogue(project):
    return str(project.warehouse_folder / "crosscred.duckdb")


def files(project):
    return sorted((project.warehouse_folder / "tables").iterdir())


def stored(project):
    """The first column of each file."""
    return sorted(parquet.read_table(path)[0].to_pylist() for path in files(project))


@pytest.mark.parametrize("read_only", [True, False])
def test_an_open_sql_client_stops_no_release_and_keeps_its_own(project, warehouse, read_only):
    publish(warehouse, "2026-01", offers={"n": [1]})
    command = [sys.executable, "-c", CLIENT, catalogue(project), str(read_only)]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True) as client:
        assert client.stdout.readline() == "1\n"
        assert rows(warehouses.open(project), "select n from marts.offers") == [(1,)]
        publish(warehouse, "2026-01", offers={"n": [2]})
        assert client.communicate("\n\n")[0] == "1\n"
    assert rows(warehouse, "select n from marts.offers") == [(2,)]


@pytest.mark.parametrize("carry", [shutil.move, shutil.copytree])
def test_a_moved_or_copied_folder_reads_its_own_files(project, warehouse, carry, tmp_path):
    publish(warehouse, "2026-01", offers={"n": [1]})
    moved = replace(project, folder=tmp_path / "year=2026")
    carry(project.folder, moved.folder)
    warehouses.open(moved)
    shutil.rmtree(project.folder, ignore_errors=True)
    with duckdb.connect(catalogue(moved), read_only=True) as db:
        assert db.sql("select * from marts.offers").fetchall() == [("2026-01", 1)]


def test_an_unchanged_table_is_stored_once(project, warehouse):
    for month in ("2026-01", "2026-02"):
        publish(warehouse, month, offers={"n": [1]}, twin={"n": [1]})
    assert len(files(project)) == 1


def test_the_content_hash_ignores_how_rows_lie_in_memory():
    whole = pa.table({"id": [str(number) for number in range(200_000)]})
    pieces = pa.concat_tables([whole[:7], whole[7:150_001], whole[150_001:]])
    assert Content.of(pieces).content_hash == Content.of(whole).content_hash
    assert Content.of(whole[1:]).content_hash != Content.of(whole).content_hash


def test_pruning_and_forgetting_erase_the_files(project, warehouse):
    for ids in (["a"], ["b", "c"]):
        publish(warehouse, "2026-01", offers={"customer_id": ids})
    warehouses.prune(warehouse, keep=0)
    warehouses.forget(warehouse, "b")
    assert stored(project) == [["c"]]


def test_descriptions_are_stored_as_comments(warehouse):
    publish(warehouse, "2026-01", offers={"n": [1]})
    view = "select comment from duckdb_views() where schema_name = 'marts'"
    column = "select comment from duckdb_columns() where column_name = 'n'"
    assert rows(warehouse, view) == [("Rows of marts.offers.",)]
    assert rows(warehouse, column) == [("The customer's n.",)] * 2


@pytest.mark.parametrize("read_only", [True, False])
def test_pruning_spares_what_an_open_client_reads_until_it_has_closed(
    project, warehouse, read_only
):
    for number in (0, 1):
        publish(warehouse, "2026-01", offers={"n": [number]})
    command = [sys.executable, "-c", CLIENT, catalogue(project), str(read_only)]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True) as client:
        assert client.stdout.readline() == "1\n"
        for number in (2, 3):
            publish(warehouse, "2026-01", offers={"n": [number]})
        assert len(warehouses.prune(warehouse, keep=0)[0]) == 3
        assert stored(project) == [[1], [3]]
        assert client.communicate("\n\n")[0] == "1\n"
    warehouses.prune(warehouse, keep=0)
    assert stored(project) == [[3]]
    assert not list(project.warehouse_folder.glob(".*"))


def test_forgetting_does_not_wait_for_an_open_client(project, warehouse):
    publish(warehouse, "2026-01", offers={"customer_id": ["a", "b"], "n": [1, 2]})
    command = [sys.executable, "-c", CLIENT, catalogue(project), "True"]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True) as client:
        assert client.stdout.readline() == "1\n"
        warehouses.forget(warehouse, "a")
        assert stored(project) == [["b"]]
        client.kill()


@pytest.mark.parametrize("mode", [0o600, 0o640])
def test_the_catalogue_keeps_its_mode_and_gives_it_to_new_files(project, warehouse, mode):
    Path(catalogue(project)).chmod(mode)
    publish(warehouse, "2026-01", offers={"customer_id": ["a", "b"]}, other={"n": [1]})
    warehouses.forget(warehouse, "a")
    modes = [
        stat.S_IMODE(path.stat().st_mode) for path in (Path(catalogue(project)), *files(project))
    ]
    assert modes == [mode] * 3
