"""A list that goes out, and what the commands make of it afterwards."""

from dataclasses import replace
from datetime import UTC, date, datetime

import pandas as pd
import pytest

from crosscred.warehouse import _registry
from support.operations import MONTH, configure, opened
from support.projects import query, run

FIRST, SECOND = f"{MONTH}.1", f"{MONTH}.2"


def export(project, table, *options):
    path = project / f"{table}.parquet"
    result = run("export", table, "--to", path, *options, "--project", project)
    assert result.status == 0, result.err
    return pd.read_parquet(path), result.err


def pairs(rows):
    return set(zip(rows["customer_id"], rows["product"], strict=True))


def withdraw_consent(project, ids):
    path = project / "data" / "customers.csv"
    customers = pd.read_csv(path, dtype=str)
    customers.loc[customers["customer_id"].isin(ids), "may_contact"] = "no"
    customers.to_csv(path, index=False)


def test_the_log_is_the_whole_mart_until_a_list_goes_out_and_says_so(twice):
    log, said = export(twice, "contact_log")
    assert pairs(log) == pairs(query(twice, "select * from marts.contact_log"))
    assert "not on record as sent" in said
    assert run("pin", MONTH, "--project", twice).status == 0
    pd.testing.assert_frame_equal(export(twice, "contact_log")[0], log)


def test_the_log_follows_the_replaced_release_that_went_out_without_those_who_opted_out(twice):
    offers = query(twice, "select * from marts.campaign", FIRST)
    gone = offers.groupby("arm")["customer_id"].first()
    assert set(gone.index) == {"contact", "control"}
    withdraw_consent(twice, gone)
    staying = offers[~offers["customer_id"].isin(gone)]

    calls, _ = export(twice, "call_list", "--release", FIRST)
    assert pairs(calls) == pairs(staying.query("arm != 'control'"))
    assert pairs(export(twice, "contact_log")[0]) == pairs(staying)
    first, second = run("releases", "--project", twice).out.splitlines()[2:]
    assert f"{len(calls)} offers exported" in first
    assert "exported" not in second
    assert f"Kept {FIRST}" in run("prune", "--project", twice).out
    assert f"already gone out: release {FIRST}" in export(twice, "call_list")[1]

    assert run("unpin", FIRST, "--project", twice).status == 0
    assert f"Removed 1 release ({FIRST})" in run("prune", "--project", twice).out


@pytest.mark.parametrize(
    ("exported", "day"),
    [
        (datetime(2026, 7, 2, 23, 30, tzinfo=UTC), date(2026, 7, 3)),
        (datetime(2026, 8, 1, tzinfo=UTC), date(2026, 7, 1)),
    ],
)
def test_the_log_has_the_local_day_of_an_export_that_was_on_time(twice, monkeypatch, exported, day):
    configure(twice, '[schedule]\ntimezone = "Europe/Copenhagen"')
    add = _registry.add_event
    monkeypatch.setattr(
        _registry, "add_event", lambda db, event: add(db, replace(event, recorded_at=exported))
    )
    export(twice, "call_list")
    log, said = export(twice, "contact_log")
    assert set(log["contact_date"]) == {day}
    assert ("Correct contact_date" in said) == (day.day == 1)


def test_an_export_that_writes_no_file_records_nothing(twice):
    nowhere = twice / "crosscred.toml" / "calls.csv"
    assert run("export", "call_list", "--to", nowhere, "--project", twice).status == 2
    assert opened(twice).events() == []


def test_an_export_that_cannot_be_recorded_gives_the_file_and_the_cure(twice):
    lock = twice / "warehouse" / "writer.lock"
    opened(twice)
    lock.unlink(missing_ok=True)
    lock.mkdir()
    calls, said = export(twice, "call_list")
    assert len(calls) == 5
    assert f"crosscred pin {SECOND}" in said


def test_excel_gets_a_byte_order_mark_only_if_asked(twice):
    for options, start in ([], b'"month"'), (["--excel-csv"], b'\xef\xbb\xbf"month"'):
        run("export", "alerts", "--to", twice / "alerts.csv", *options, "--project", twice)
        assert (twice / "alerts.csv").read_bytes().startswith(start)
