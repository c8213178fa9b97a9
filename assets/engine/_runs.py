"""What Dagster's records say of a run."""

import time

import dagster as dg

ACCEPT_TAG = "crosscred/accept"
"""A run's tag that lists the checks which it accepts, with commas between them."""

UNDER_WAY = (
    dg.DagsterRunStatus.STARTING,
    dg.DagsterRunStatus.STARTED,
    dg.DagsterRunStatus.CANCELING,
)
"""A run with one of these statuses takes a place in the queue."""

_plans: dict[str, set[dg.AssetKey]] = {}
"""By its digest, the assets of each plan that has been read. Reading one is slow."""


def month_of(run: dg.DagsterRun) -> str:
    """Return the run's partition, or an empty text."""
    return run.tags.get("dagster/partition", "")


def accepted_by(run: dg.DagsterRun) -> frozenset[str]:
    """Return the checks that the run was told to accept."""
    return frozenset(run.tags.get(ACCEPT_TAG, "").replace(",", " ").split())


def planned_assets(instance: dg.DagsterInstance, run: dg.DagsterRun) -> set[dg.AssetKey]:
    """Return what a run sets out to materialise, whichever job, selection or rerun it is."""
    plan = run.execution_plan_snapshot_id
    if plan is None:
        return set(run.asset_selection or ())
    if plan not in _plans:
        _plans[plan] = set(instance.get_execution_plan_snapshot(plan).asset_selection)
    return _plans[plan]


def silent_seconds(instance: dg.DagsterInstance, run: dg.DagsterRun) -> float:
    """Return the time since the run's last event."""
    last = instance.get_records_for_run(run.run_id, limit=1, ascending=False).records
    return time.time() - last[0].timestamp if last else 0.0
