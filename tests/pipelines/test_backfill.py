"""Twelve months with a bad February: all through the daemon, and some from the UI and the CLI."""

import json
import re
import subprocess
import urllib.error
import urllib.request
from contextlib import contextmanager
from itertools import pairwise

import dagster as dg
import pytest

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


def assert_like_serial(folder, serial, months=MONTHS):
    """All marts of a whole year. Of fewer months, those that look at no earlier release."""
    runs = finished_runs(folder, len(months))
    assert [month for month in months if not runs[month].dagster_run.is_success] == [BAD]
    times = sorted((record.start_time, record.end_time) for record in runs.values())
    assert any(later[0] < earlier[1] for earlier, later in pairwise(times))
    if months == MONTHS:
        assert all_marts(folder) == serial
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
        wait_for(answer, 120)
        yield f"http://127.0.0.1:{port}"


def graphql(address, query, **variables):
    body = json.dumps({"query": query, "variables": variables}).encode()
    request = urllib.request.Request(
        f"{address}/graphql", body, {"Content-Type": "application/json"}
    )
    with urllib.request.urlopen(request) as response:
        return json.load(response)["data"]


def finished_runs(folder, count):
    """The runs by month, once there are so many and all have ended."""
    with open_instance(Project.load(folder)) as instance:

        def ended():
            records = instance.get_run_records()
            return len(records) >= count and all(
                record.dagster_run.is_finished for record in records
            )

        wait_for(ended, 900)
        records = instance.get_run_records()
    return {record.dagster_run.tags["dagster/partition"]: record for record in records}


def test_a_backfill_through_the_daemon_on_postgres_equals_the_serial_one(
    tmp_path, postgres_url, request
):
    mutation = """mutation($all: LaunchBackfillParams!) {
        launchPartitionBackfill(backfillParams: $all) { __typename }
    }"""
    with webhook() as (url, posts):
        folder = year_project(tmp_path, f'failure_webhook = "{url}"', on_postgres(postgres_url))
        with serving(folder) as address:
            nodes = graphql(address, "{ assetNodes { assetKey { path } } }")["assetNodes"]
            chosen = {
                "assetSelection": [node["assetKey"] for node in nodes],
                "partitionNames": MONTHS,
            }
            launched = graphql(address, mutation, all=chosen)["launchPartitionBackfill"]
            assert launched["__typename"] == "LaunchBackfillSuccess"
            assert_like_serial(folder, request.getfixturevalue("serial"))
            wait_for(lambda: posts, 90)
    assert [(post["month"], "letters.csv" in post["text"]) for post in posts] == [(BAD, True)]


def test_a_backfill_launched_in_the_ui_equals_the_serial_one(tmp_path, page, request):
    folder, months = year_project(tmp_path), ["2026-01", BAD, "2026-03", "2026-04"]
    with serving(folder) as address:
        page.set_default_timeout(120_000)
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
            wait_for(lambda: instance.get_backfills()[0].backfill_end_timestamp, 90)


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
    folder, backfill = year_project(tmp_path), {"dagster/backfill": "backwards"}
    with open_instance(Project.load(folder)) as instance:
        tags = {"dagster/partition": FIRST, **backfill}
        queued = instance.create_run_for_job(refresh_job(str(folder)), tags=tags)
        enqueued = dg.DagsterEvent(dg.DagsterEventType.RUN_ENQUEUED.value, queued.job_name)
        instance.report_dagster_event(enqueued, queued.run_id)
    assert launch(folder, month=MONTHS[1], tags=backfill) is None
    assert all_marts(folder) == {
        key: digest for key, digest in serial.items() if key[0] <= MONTHS[1]
    }
