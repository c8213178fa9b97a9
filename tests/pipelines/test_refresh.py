"""Refreshes through Dagster, on the embedded warehouse."""

import os
import re

import dagster as dg
import pytest

from crosscred import sources
from crosscred.assets.engine import _dagster
from crosscred.config import Project
from crosscred.core import TransientError
from crosscred.pipelines import _webhook
from crosscred.pipelines._instance import open_instance
from crosscred.warehouse import Warehouse
from support.launching import launch, write_models
from support.operations import (
    MONTH,
    assert_whole,
    configure,
    drop_last_claim,
    opened,
    small_project,
    spoil_february,
    webhook,
)
from support.projects import query, refresh, run


def stored_files(folder):
    files = [path for path in (folder / "warehouse").rglob("*.*") if path.suffix != ".lock"]
    return {path: path.read_bytes() for path in files}


def test_an_unchanged_month_stores_nothing_new(published):
    opened(published)  # re-points the copy's views
    before = stored_files(published)
    assert f"release {MONTH}.1" in refresh(published, MONTH).out
    assert stored_files(published) == before


def test_files_are_parsed_again_only_if_their_bytes_have_changed(tmp_path, monkeypatch):
    folder, reads, read = small_project(tmp_path), [], sources.read
    monkeypatch.setattr(
        sources, "read", lambda *arguments: reads.append(arguments) or read(*arguments)
    )
    path = folder / "data" / "customers.csv"
    text, stamp = path.read_text(), path.stat().st_mtime_ns
    for new_text, reads_so_far in ((text, 1), (text, 1), (text.replace("north", "NORTH"), 2)):
        path.write_text(new_text)
        os.utime(path, ns=(stamp, stamp))
        assert launch(folder, *sources.Tables._fields) is None
        assert len(reads) == reads_so_far


def test_the_run_shows_in_dagster_with_metadata_and_without_customers(original):
    with open_instance(Project.load(original)) as instance:
        [record] = instance.get_runs()
        events = instance.all_logs(record.run_id)
        event = instance.get_latest_materialization_event(dg.AssetKey(["marts", "campaign"]))
    [[offers]] = query(original, "select count(*) from marts.campaign").to_numpy()
    assert record.is_success
    assert event.asset_materialization.partition == MONTH
    assert event.asset_materialization.metadata["dagster/partition_row_count"].value == offers > 0
    assert not re.search(r"\bC\d{7}\b", repr(events))


def test_one_asset_alone_can_never_make_a_release_that_mixes_versions(published):
    drop_last_claim(published)
    assert launch(published, *sources.Tables._fields) is None
    for asset in ("risk_profiles", "unpublished/campaign", "release"):
        assert "is older than its inputs" in launch(published, asset)
    assert_whole(published, f"{MONTH}.1")


def test_one_asset_alone_is_refused_while_an_upstream_setting_has_changed(published):
    assert launch(published, "risk_profiles", "release") is None
    configure(published, "max_contacts = 5")
    assert launch(published, "risk_profiles") is None
    assert "is older than its inputs, its settings or the code" in launch(published, "release")
    assert_whole(published, f"{MONTH}.1")


def test_a_bad_month_says_why_gives_notice_and_cannot_be_scored(published):
    with webhook() as (url, posts):
        configure(published, f'[schedule]\nfailure_webhook = "{url}"' + spoil_february(published))
        result = run("refresh", "--month", "2026-02", "--project", published)
    assert (result.status, result.out) == (1, "")
    assert "letters.csv" in result.err
    assert "Traceback" not in result.err
    assert [(post["month"], "letters.csv" in post["text"]) for post in posts] == [("2026-02", True)]
    assert "letters.csv" in (published / "reports" / "2026-02.html").read_text()
    assert "has failed a blocking check" in launch(published, "risk_profiles", month="2026-02")
    assert [release.release_id for release in opened(published).releases()] == [f"{MONTH}.1"]


def test_a_failed_rerun_leaves_the_release_and_its_report_but_nothing_to_build_on(
    published, monkeypatch
):
    monkeypatch.setattr(_webhook, "RETRY_SECONDS", (0, 0, 0))
    report = published / "reports" / f"{MONTH}.html"
    before = report.read_bytes()
    (published / "data" / "claims.csv").write_text("something,else\n1,2\n")
    with webhook(500) as (url, _):
        configure(published, f'[schedule]\nfailure_webhook = "{url}"')
        result = run("refresh", "--month", MONTH, "--project", published)
    assert result.status in (1, 2)
    assert "claims.csv" in result.err
    assert "refused the notice with status 500" in result.err
    assert "secret-token" not in result.err
    assert_whole(published, f"{MONTH}.1")
    assert report.read_bytes() == before
    assert "its last run failed" in launch(published, "risk_profiles")


@pytest.mark.parametrize(("faults", "message"), [(3, None), (4, "The connection dropped.")])
def test_a_transient_error_is_tried_again_three_times(published, monkeypatch, faults, message):
    waiting, publish = [TransientError("The connection dropped.")] * faults, Warehouse.publish

    def flaky(*arguments):
        if waiting:
            raise waiting.pop()
        return publish(*arguments)

    monkeypatch.setattr(Warehouse, "publish", flaky)
    monkeypatch.setattr(_dagster, "RETRY_SECONDS", (0, 0, 0))
    assert launch(published, "release") == message
    assert not waiting


def test_an_interrupt_that_a_library_has_wrapped_is_no_fault(published, monkeypatch):
    def interrupted(*_):
        raise RuntimeError("Query interrupted") from KeyboardInterrupt()

    monkeypatch.setattr(Warehouse, "publish", interrupted)
    assert launch(published, "release") == "The run was interrupted. What was published is whole."


def test_a_projects_own_models_are_published_and_its_own_tests_can_stop_that(published):
    totals = "select month, product, count(*) as calls from {{ ref('call_list') }} group by all"
    write_models(
        published,
        {
            "marts/calls.sql": totals,
            "tests/few_calls.sql": "select product from {{ ref('calls') }} where calls > 1",
        },
    )
    assert "fails its test few_calls" in launch(published, "unpublished/calls", "tests/few_calls")
    assert "tests.few_calls has failed a blocking check" in launch(published, "release")
    write_models(published, {"tests/few_calls.yml": "severity: warning"})
    assert launch(published, "tests/few_calls", "release") is None
    counts = "select sum(calls), (select count(*) from marts.call_list) from marts.calls"
    [[summed, listed]] = query(published, counts).to_numpy()
    assert summed == listed > 0


def test_a_wrong_model_stops_a_refresh_before_it_starts(published):
    write_models(published, {"marts/mine.sql": "select * from {{ ref('cal_list') }}"})
    result = run("refresh", "--month", MONTH, "--project", published)
    assert result.status == 2
    assert "mine.sql: ref('cal_list') is unknown. Did you mean 'call_list'?" in result.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["refresh", "--month", "June"], "Write it like 2026-11"),
        (["refresh", "--month", "2999-01"], "has not ended yet"),
        (["refresh", "--month", "1999-01"], "first_month"),
        (["backfill", "--from", "2026-03", "--to", "2026-02"], "is after --to"),
    ],
)
def test_a_wrong_month_is_a_wrong_call(original, arguments, message):
    result = run(*arguments, "--project", original)
    assert result.status == 2
    assert message in result.err
