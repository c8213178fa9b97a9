"""What Dagster is told of a month: marts only once published, checks under their own month."""

import dagster as dg
import pytest

from crosscred import sources
from crosscred.assets.engine._runs import ACCEPT_TAG
from crosscred.config import Project
from crosscred.pipelines import build_definitions
from crosscred.pipelines._definitions import refresh_job
from crosscred.pipelines._instance import open_instance
from support.launching import launch, write_models
from support.operations import MONTH, configure, opened, spoil_february
from support.projects import run

CALLS = {
    "marts/calls.sql": "select month, product from {{ ref('call_list') }}",
    "marts/calls.yml": "unique: [product]",
}
WHOLE = ("unpublished/calls", "release", "marts/calls", "marts/call_list")


def last_run(folder):
    """The assets that it materialised in their order, and its checks by asset and name."""
    with open_instance(Project.load(folder)) as instance:
        entries = instance.all_logs(instance.get_runs(limit=1)[0].run_id)
    made = filter(None, (entry.asset_materialization for entry in entries))
    checks = filter(None, (entry.asset_check_evaluation for entry in entries))
    return (
        [event.asset_key.to_user_string() for event in made],
        {(check.asset_key.to_user_string(), check.check_name): check for check in checks},
    )


def test_marts_follow_the_release_and_every_check_has_its_month(original):
    made, checks = last_run(original)
    marts = [f"marts/{name}" for name in opened(original).release().marts]
    assert sorted(made[made.index("release") + 1 : -1]) == sorted(marts)
    assert checks["marts/call_list", "unique"].passed
    assert {check.partition for check in checks.values()} == {MONTH}


def test_a_mart_of_a_month_that_is_not_published_is_refused(original):
    job = refresh_job(str(original))
    result = job.execute_in_process(
        partition_key="2026-05",
        asset_selection=[dg.AssetKey(["marts", "call_list"])],
        raise_on_error=False,
    )
    assert not result.get_asset_materialization_events()
    assert "2026-05 has not been published" in repr(result.get_step_failure_events())


@pytest.mark.slow
def test_a_failed_test_holds_back_every_mart_until_it_is_accepted_on_record(published):
    write_models(published, CALLS)
    assert "unique" in launch(published, *WHOLE)
    made, checks = last_run(published)
    failed = checks["marts/calls", "unique"]
    assert (made, failed.passed, failed.severity.name) == ([], False, "ERROR")
    assert failed.partition == MONTH

    assert launch(published, *WHOLE, tags={ACCEPT_TAG: "unique"}) is None
    made, checks = last_run(published)
    accepted = checks["marts/calls", "unique"]
    assert (sorted(made), accepted.passed, accepted.severity.name) == (sorted(WHOLE), False, "WARN")
    release = opened(published).release()
    assert (release.release_id, [*release.accepted]) == (f"{MONTH}.2", ["unique"])

    assert launch(published, *WHOLE) is None  # the very same error stays accepted
    assert len(opened(published).release().events) == len(release.events)
    write_models(published, {"marts/calls.sql": CALLS["marts/calls.sql"] + " where product < 'c'"})
    assert "unique" in launch(published, *WHOLE)


@pytest.mark.slow
def test_an_error_in_the_sources_is_accepted_only_by_its_own_name_and_run(published):
    configure(published, spoil_february(published))

    def ingest(accept):
        tags = {ACCEPT_TAG: accept}
        return launch(
            published, *sources.Tables._fields, "reporting_delays", month="2026-02", tags=tags
        )

    assert ingest("too_many_rejected, stale_claims") is None
    assert "letters.csv" in ingest("stale_claims")


def test_a_check_that_does_not_exist_cannot_be_accepted(published):
    result = run("refresh", "--month", MONTH, "--accept", "emptied_sources", "--project", published)
    assert result.status == 2
    assert "Did you mean 'emptied_source'?" in result.err


@pytest.mark.slow
@pytest.mark.parametrize("has_one_process", [True, False])
def test_a_comparison_waits_for_an_earlier_month_until_that_is_killed(published, has_one_process):
    """In one process it works ahead meanwhile. On a worker it steps aside, and is tried again."""
    write_models(published, {"marts/calls.sql": CALLS["marts/calls.sql"]})
    definitions = build_definitions(published)
    job = definitions.resolve_job_def("monthly_refresh")
    launched = job if has_one_process else definitions.resolve_implicit_global_asset_job_def()
    with open_instance(Project.load(published)) as instance:
        earlier, later = (
            instance.create_run_for_job(
                job, status=dg.DagsterRunStatus.STARTED, tags={"dagster/partition": month}
            )
            for month in ("2026-05", "2026-07")
        )
        (published / ".dagster" / "running" / f"{earlier.run_id}.lock").touch()
        selection = [dg.AssetKey("volume_changes"), dg.AssetKey(["unpublished", "calls"])]
        result = launched.execute_in_process(None, instance, MONTH, asset_selection=selection)
        said = [entry.user_message for entry in instance.all_logs(result.run_id)]
        assert instance.get_run_by_id(earlier.run_id).is_failure
        assert not instance.get_run_by_id(later.run_id).is_finished
    assert ("Waiting for 2026-05." in said) == has_one_process
    assert result.retry_attempts_for_node("volume_changes") == (0 if has_one_process else 1)
    [calls] = result.asset_materializations_for_node("marts__calls")
    assert not calls.metadata["is_unchanged"].value
