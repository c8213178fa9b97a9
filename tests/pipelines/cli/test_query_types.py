"""Whatever a query gives is printed as SQL writes it, and never as a Python object."""

import csv
import io
import json
from datetime import UTC, datetime

import pytest

from crosscred import warehouse
from crosscred.config import Project
from support.operations import on_postgres
from support.projects import run
from support.warehouses import publish

UUID = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"
LARGE = 10**30 + 1
BOTH = {
    "interval '3 days 90 seconds'": "3 days 00:01:30",
    "interval '2 years'": "2 years",
    "cast(null as interval)": None,
    "time '12:30:01'": "12:30:01",
    "timetz '12:30:01+02'": "12:30:01+02",
    "timestamp '2026-01-31 10:00:00'": "2026-01-31 10:00:00",
    f"cast('{UUID}' as uuid)": UUID,
    "cast('101' as bit(3))": "101",
    f"cast('{LARGE}' as decimal(38, 0))": LARGE,
    "array[1.5, null]": [1.5, None],
    "array[date '2026-01-31']": ["2026-01-31"],
    "array[interval '1 day']": ["1 day"],
    "cast(null as integer[])": None,
}
OWN = {
    "embedded": {
        "'\\xFF'::blob": "\\xFF",
        "{'a': true, 'b': 'x'}": {"a": True, "b": "x"},
        "map {'a': 1}": {"a": 1},
        "union_value(n := 2)": "2",
        "'infinity'::date": "infinity",
        f"{2**128 - 1}::uhugeint": str(2**128 - 1),
    },
    "postgres": {
        "'\\xFF'::bytea": "\\xFF",
        """'{"a":[1,"x"]}'::json""": {"a": [1, "x"]},
        "int4range(1, 5)": "[1,5)",
        "'10.0.0.0/8'::cidr": "10.0.0.0/8",
        "row(1, 'x')": "(1,x)",
    },
}


@pytest.fixture(params=OWN)
def kind(request):
    return request.param


@pytest.fixture
def show(request, kind, tmp_path):
    settings = on_postgres(request.getfixturevalue("postgres_url")) if kind == "postgres" else ""
    (tmp_path / "crosscred.toml").write_text(settings)
    publish(warehouse.open(Project.load(tmp_path), create=True), "2026-01", offers={"n": [1]})

    def shown(sql, form):
        result = run("query", sql, "--format", form, "--project", tmp_path)
        assert (result.status, result.err) == (0, "")
        return result.out

    return shown


def as_text(value):
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))


def test_each_type_in_each_format(show, kind):
    cases = BOTH | OWN[kind]
    sql = "select " + ", ".join(f"{value} as c{place}" for place, value in enumerate(cases))
    texts = [as_text(value) for value in cases.values()]
    assert list(json.loads(show(sql, "json"))[0].values()) == list(cases.values())
    assert list(csv.reader(io.StringIO(show(sql, "csv"))))[1] == texts
    assert show(sql, "table").splitlines()[2].split() == " ".join(texts).split()


def test_json_has_a_time_with_its_offset_and_no_number_that_is_none(show, kind):
    endless = "'NaN'::numeric" if kind == "postgres" else "'NaN'::double"
    sql = f"select timestamptz '2026-01-31 10:00:00+02' as t, {endless} as n, array[{endless}] as a"
    [row] = json.loads(show(sql, "json"))
    assert datetime.fromisoformat(row["t"]) == datetime(2026, 1, 31, 8, tzinfo=UTC)
    assert (row["t"][-3], row["n"], row["a"]) == (":", None, [None])
