"""Backfills with a bad February: through the daemon, from the UI and from the CLI."""

import json
import re
import subprocess
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from itertools import pairwise

import dagster as dg
import pytest
from dagster._core import remote_origin as origins

from crosscred.config import Project
from crosscred.pipelines._definitions import refresh_job
from crosscred.pipelines._instance import open_instance
from support.launching import launch
from support.operations import (
    RESULTS,
    command,
    free_port,
    on_postgres,
    results,
    started,
    wait_for,
    webhook,
)
from support.projects import run
from support.year import BAD, FIRST, MONTHS, all_marts, year_project

pytestmark = pytest.mark.slow

BACKFILL = "dagster/backfill"
REPOSITORY = {
    "repositoryLocationName": "crosscred.pipelines.definitions",
    "repositoryName": "__repository__",
}


def assert_like_serial(folder, serial, months):
    """All marts if the months begin the year, and else those that look at no earlier release."""
    runs = finished_runs(folder, len(months))
    assert [month for month in months if not runs[month].dagster_run.is_success] == [BAD]
    times = sorted((record.start_time, record.end_time) for record in runs.values())
    assert any(later[0] < earlier[1] for earlier, later in pairwise(times))
    if months[0] == FIRST:
        assert all_marts(folder) == {key: x for key, x in serial.items() if key[0] in months}
    assert results(folder) == results_among(serial, months)


def results_among(serial, months):
    return {key: digest for key, digest in serial.items() if key[0] in months and key[1] in RESULTS}


@contextmanager
def serving(folder):
    """The address of `crosscred ui`, once it answers."""
    port = free_port()

    def answer():
        try:
            return graphql(f"http://127.0.0.1:{port}", "{ assetNodes { id } }")["assetNodes"]
        except OSError:
            return None

    with started(command("ui", "--port", port, "--project", folder), stdin=subprocess.DEVNULL):
        wait_for(answer, 600)
        yield f"http://127.0.0.1:{port}"


def graphql(address, query, **variables):
    body = json.dumps({"query": query, "variables": variables}).encode()
    request = urllib.request.Request(
        f"{address}/graphql", body, {"Content-Type": "application/json"}
    )
    with urllib.request.urlopen(request) as response:
        return json.load(response)["data"]


def finished_runs(folder, count):
    """The backfill's runs by month, once there are so many and all have ended."""
    with open_instance(Project.load(folder)) as instance:

        def ended():
            records = [r for r in instance.get_run_records() if BACKFILL in r.dagster_run.tags]
            is_over = all(record.dagster_run.is_finished for record in records)
            return len(records) >= count and is_over and records

        records = wait_for(ended, 3600)
    return {record.dagster_run.tags["dagster/partition"]: record for record in records}


def stop_the_schedule(address):
    schedule = {"scheduleName": "monthly", **REPOSITORY}
    find = """query($it: ScheduleSelector!) {
        it: scheduleOrError(scheduleSelector: $it) { ... on Schedule { id } }
    }"""
    stop = "mutation($id: String!) { stopRunningSchedule(id: $id) { __typename } }"
    graphql(address, stop, id=graphql(address, find, it=schedule)["it"]["id"])


def skip_reasons(address, sensor):
    find = """query($it: SensorSelector!) { it: sensorOrError(sensorSelector: $it) {
        ... on Sensor { sensorState { ticks { skipReason } } }
    } }"""
    state = graphql(address, find, it={"sensorName": sensor, **REPOSITORY})["it"]["sensorState"]
    return [tick["skipReason"] for tick in state["ticks"]]


def fill_the_queue_with_killed_runs(folder):
    """Two runs that a power cut ended ten minutes ago, before their first step."""
    job = refresh_job(str(folder))
    with open_instance(Project.load(folder)) as instance, pytest.MonkeyPatch.context() as patch:
        patch.setattr(time, "time", lambda now=time.time: now() - 600)
        for month in MONTHS[:2]:
            tags = {"dagster/partition": month}
            instance.create_run_for_job(job, status=dg.DagsterRunStatus.STARTED, tags=tags)


def test_a_backfill_through_the_daemon_on_postgres_equals_the_serial_one(
    tmp_path, postgres_url, request
):
    mutation = """mutation($all: LaunchBackfillParams!) {
        launchPartitionBackfill(backfillParams: $all) { __typename }
    }"""
    months = [*MONTHS[:4], BAD]
    with webhook() as (url, posts):
        folder = year_project(tmp_path, f'failure_webhook = "{url}"', on_postgres(postgres_url))
        fill_the_queue_with_killed_runs(folder)
        with serving(folder) as address:
            stop_the_schedule(address)
            nodes = graphql(address, "{ assetNodes { assetKey { path } } }")["assetNodes"]
            chosen = {
                "assetSelection": [node["assetKey"] for node in nodes],
                "partitionNames": months,
            }
            launched = graphql(address, mutation, all=chosen)["launchPartitionBackfill"]
            assert launched["__typename"] == "LaunchBackfillSuccess"
            assert_like_serial(folder, request.getfixturevalue("serial"), months)
            wait_for(lambda: len(posts) >= 3, 600)
            stopped = "The schedule is stopped."
            wait_for(lambda: stopped in skip_reasons(address, "missed_months"), 600)
    told = sorted((post["month"], post["text"].splitlines()[1]) for post in posts)
    assert [month for month, _ in told] == [*MONTHS[:2], BAD]
    assert ["was killed" in cause for _, cause in told] == [True, True, False]
    assert "letters.csv" in told[2][1]


def test_a_backfill_launched_in_the_ui_equals_the_serial_one(tmp_path, page, request):
    folder, months = year_project(tmp_path), ["2026-01", BAD, "2026-03"]
    with serving(folder) as address:
        page.set_default_timeout(600_000)
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
        page.goto(f"{address}/locations/crosscred.pipelines.definitions/jobs/monthly_refresh")
        groups = re.compile("^(sources|experience|frequency|credibility|economics|campaign)$")
        page.locator("svg").get_by_text(groups).first.wait_for(state="attached")
        page.get_by_role("button", name="Materialize all").click()
        page.get_by_placeholder("ex:").fill(f"[{months[0]}...{months[-1]}]")
        page.keyboard.press("Enter")
        with page.expect_response(re.compile("LaunchPartitionBackfill")):
            page.get_by_role("button", name="Launch backfill").click()
        page.goto("about:blank")  # the page would keep the server busy
        assert_like_serial(folder, request.getfixturevalue("serial"), months)
        with open_instance(Project.load(folder)) as instance:
            wait_for(lambda: instance.get_backfills()[0].backfill_end_timestamp, 600)


def test_a_backfill_command_goes_on_past_a_bad_month_and_resumes(serial, tmp_path):
    folder, good = year_project(tmp_path), ("2026-01", "2026-03")
    first = run("backfill", "--from", good[0], "--to", good[1], "--project", folder)
    assert first.status == 1
    assert f"1 of 3 months failed: {BAD}" in first.err
    assert results(folder) == results_among(serial, good)

    letters = folder / "data" / "letters.csv"
    letters.write_text(letters.read_text().replace("perhaps", "no"))
    again = run("backfill", "--from", "2026-01", "--to", BAD, "--project", folder)
    assert (again.status, again.out) == (0, f"2026-01  release 2026-01.1\n{BAD}  release {BAD}.1\n")


def test_a_month_that_overtakes_an_earlier_one_in_the_queue_still_compares_with_it(
    serial, tmp_path
):
    folder, backfill = year_project(tmp_path), {BACKFILL: "backwards"}
    with open_instance(Project.load(folder)) as instance:
        tags = {"dagster/partition": FIRST, **backfill}
        job, location = refresh_job(str(folder)), origins.RegisteredCodeLocationOrigin("crosscred")
        origin = origins.RemoteJobOrigin(origins.RemoteRepositoryOrigin(location, "all"), job.name)
        queued = dg.DagsterRun(
            job.name,
            tags=tags,
            status=dg.DagsterRunStatus.QUEUED,
            asset_selection=job.asset_layer.executable_asset_keys,
            remote_job_origin=origin,
        )
        instance.add_run(queued)
    assert launch(folder, month=MONTHS[1], tags=backfill) is None
    assert all_marts(folder) == {
        key: digest for key, digest in serial.items() if key[0] <= MONTHS[1]
    }
