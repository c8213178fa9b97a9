import uuid

import psycopg
import pytest

from crosscred import warehouse as warehouses
from crosscred.config import Config, Project
from crosscred.core import ConfigError, Month, StorageError
from support.warehouses import publish, rows, store


@pytest.fixture
def project(postgres_project):
    return postgres_project


@pytest.fixture
def db(postgres_url):
    with psycopg.connect(postgres_url, autocommit=True) as connection:
        yield connection


@pytest.fixture
def analyst(db):
    name = f"analyst_{uuid.uuid4().hex}"
    db.execute(f"create role {name}")
    yield name
    db.execute(f"reset role; drop owned by {name}; drop role {name}")


def test_it_keeps_to_its_four_schemas(db, warehouse):
    db.execute("create schema marts; create table marts.offers as select 'theirs' as n")
    publish(warehouse, "2026-01", offers={"n": [1]})
    warehouses.prune(warehouse, keep=0)
    schemas = db.execute(
        "select distinct table_schema from information_schema.tables "
        "where table_schema not in ('pg_catalog', 'information_schema') order by 1"
    )
    assert [name for (name,) in schemas] == [
        "cc_history",
        "cc_marts",
        "cc_registry",
        "cc_store",
        "marts",
    ]
    assert db.execute("table marts.offers").fetchall() == [("theirs",)]
    assert db.execute("table cc_marts.offers").fetchall() == [("2026-01", 1)]


def test_it_does_not_replace_a_view_of_someone_elses(db, warehouse):
    db.execute("create schema cc_marts; create view cc_marts.offers as select 'theirs' as month")
    with pytest.raises(StorageError, match=r"already has cc_marts\.offers.*schema_prefix"):
        publish(warehouse, "2026-01", offers={"n": [1]})
    assert db.execute("table cc_marts.offers").fetchall() == [("theirs",)]


@pytest.mark.parametrize("later", [{"n": [2]}, {"n": [2], "m": [3]}, {"m": ["x"], "n": [2.0]}])
@pytest.mark.parametrize("right", ["select", "select (n)"])
def test_grants_survive_a_release_even_with_other_columns(db, warehouse, analyst, later, right):
    publish(warehouse, "2026-01", offers={"n": [1]})
    db.execute(f"grant usage on schema cc_marts to {analyst}")
    db.execute(f"grant {right} on cc_marts.offers to {analyst}")
    publish(warehouse, "2026-02", offers=later)
    db.execute(f"set role {analyst}")
    assert db.execute("select n from cc_marts.offers").fetchall() == [(2,)]


def test_a_reader_in_a_transaction_stops_no_release_and_keeps_its_own(db, warehouse):
    publish(warehouse, "2026-01", offers={"n": [1]})
    db.execute("begin isolation level repeatable read")
    assert db.execute("select n from cc_marts.offers").fetchall() == [(1,)]
    publish(warehouse, "2026-02", offers={"n": [2]})
    assert db.execute("select n from cc_marts.offers").fetchall() == [(1,)]
    assert rows(warehouse, "select n from marts.offers") == [(2,)]


def test_a_users_view_on_a_mart_lives_through_releases(db, warehouse):
    publish(warehouse, "2026-01", offers={"n": [1]})
    db.execute("create view mine as select n from cc_marts.offers")
    publish(warehouse, "2026-02", offers={"n": [2]})
    assert db.execute("table mine").fetchall() == [(2,)]
    publish(warehouse, "2026-03", other={"n": [3]})
    assert db.execute("table mine").fetchall() == []


@pytest.mark.parametrize("schema", ["cc_marts", "cc_history"])
def test_a_users_view_lets_a_mart_gain_a_column_and_lose_it_again(db, warehouse, schema):
    def columns():
        return [column.name for column in db.execute(f"table {schema}.offers").description]

    publish(warehouse, "2026-02", offers={"a": [1], "b": ["x"]})
    db.execute(f"create view mine as select * from {schema}.offers")
    publish(warehouse, "2026-02", offers={"a": [2], "new": [0.5], "b": ["y"]})
    assert columns() == ["month", "a", "b", "new"]
    assert db.execute("table mine").fetchall() == [("2026-02", 2, "y")]
    db.execute(f"create view later as select new from {schema}.offers")
    warehouse.roll_back("2026-02.1")
    assert db.execute("table mine").fetchall() == [("2026-02", 1, "x")]
    assert db.execute("table later").fetchall() == [(None,)]
    publish(warehouse, "2026-01", offers={"newer": [True], "b": ["z"], "a": [3]})
    publish(warehouse, "2026-03", offers={"a": [4], "b": ["w"], "new": [1.5], "newer": [False]})
    assert columns() == ["month", "a", "b", "new", "newer"]
    assert db.execute("select a from mine order by month desc").fetchone() == (4,)


def test_a_reader_of_a_view_that_kept_a_column_stops_no_release(db, warehouse):
    publish(warehouse, "2026-01", offers={"n": [1], "gone": [1]})
    db.execute("create view mine as select * from cc_marts.offers")
    publish(warehouse, "2026-02", offers={"n": [2]})
    db.execute("begin; table mine")
    publish(warehouse, "2026-03", offers={"n": [3]})
    assert db.execute("table mine").fetchall() == [("2026-03", 3, None)]


def test_a_users_view_keeps_its_name_when_crosscred_adds_a_mart_of_that_name(db, warehouse):
    db.execute("create schema cc_marts; create view cc_marts.added as select 'theirs' as n")
    builtin = {"builtin_name": "marts.added"}
    for month in ("2026-01", "2026-02"):
        version = store(warehouse, month, "marts.added", {"n": [1]}, configuration=builtin)
        release = warehouse.publish(Month.parse(month), [version])
    assert db.execute("table cc_marts.added").fetchall() == [("theirs",)]
    assert warehouse.read(release.builtin, "marts.added")["n"].tolist() == [1]


def test_pruning_and_forgetting_erase_the_rows(db, warehouse):
    for ids in (["a"], ["b", "c"]):
        publish(warehouse, "2026-01", offers={"customer_id": ids})
    warehouses.prune(warehouse, keep=0)
    warehouses.forget(warehouse, "b")
    [(table,)] = db.execute("select tablename from pg_tables where schemaname = 'cc_store'")
    assert db.execute(f"select c1 from cc_store.{table}").fetchall() == [("c",)]


def test_descriptions_are_stored_as_comments(db, warehouse):
    publish(warehouse, "2026-01", offers={"n": [1]})
    view = "'cc_history.offers'::regclass"
    found = db.execute(f"select obj_description({view}), col_description({view}, 2)")
    assert found.fetchall() == [("Rows of marts.offers.", "The customer's n.")]


@pytest.mark.parametrize("password", ["hunter2", "x@hunter2", "x@hunter2:y/"])
def test_a_failure_to_connect_shows_no_password(postgres_url, tmp_path, password):
    place = postgres_url.rpartition("@")[2]
    url = f"postgresql://nobody_at_all:{password}@{place}"
    with pytest.raises((StorageError, ConfigError)) as caught:
        warehouses.open(Project(tmp_path, Config(warehouse={"url": url})))
    assert "hunter2" not in str(caught.value)


LONG = "præmie_" * 8  # 64 bytes in 56 letters


def test_a_long_name_is_whole_in_a_query_and_lives_with_views_and_grants(db, warehouse, analyst):
    publish(warehouse, "2026-01", offers={LONG + "a": [1], "gone": [1]})
    db.execute(f"grant usage on schema cc_marts to {analyst}")
    db.execute(f'grant select ("{LONG}a") on cc_marts.offers to {analyst}')
    db.execute("create view mine as select * from cc_history.offers")
    publish(warehouse, "2026-02", offers={LONG + "a": [2]})
    for release in (None, "2026-02.1"):
        found = warehouse.query(f"select *, 3 as {'x' * 70} from marts.offers", release)
        assert found.to_pylist() == [{"month": "2026-02", LONG + "a": 2, "x" * 70: 3}]
    assert len(db.execute("table mine").fetchall()) == 2
    db.execute(f"set role {analyst}")
    assert db.execute(f'select "{LONG}a" from cc_marts.offers').fetchall() == [(2,)]


def test_long_names_that_postgres_cannot_tell_apart_are_refused_by_name(warehouse):
    publish(warehouse, "2026-01", offers={LONG + "a": [1]})
    for names in ("ab", "b"):  # in one month, or in the history
        with pytest.raises(ConfigError, match=f"63 bytes.*offers it cannot tell '{LONG}a' from"):
            publish(warehouse, "2026-02", offers={LONG + name: [2] for name in names})
    with pytest.raises(ConfigError, match="in this query it cannot tell"):
        warehouse.query(f'select "{LONG}a" - "{LONG}b" from marts.offers')
    assert rows(warehouse, "select * from marts.offers") == [("2026-01", 1)]
