"""Months that run side by side compare with the same releases as they would one after the other.

A step that reads earlier releases waits for the earlier months that are under way. A run waits
only for earlier months, and never for a queued run, so no two can wait for each other.
"""

from collections.abc import Callable
from contextlib import suppress

import dagster as dg

from crosscred.assets.engine import _reporting
from crosscred.assets.engine._heartbeat import fail_killed_runs
from crosscred.assets.engine._refresh import Refresh
from crosscred.assets.engine._resource import ProjectResource, has_one_process
from crosscred.assets.engine._runs import (
    UNDER_WAY,
    accepted_by,
    month_of,
    planned_assets,
    silent_seconds,
)
from crosscred.core import ConfigError, DataError, Month, listed

_BACKFILL_TAG = "dagster/backfill"
_MAX_SILENT_SECONDS = 3600


class WaitingError(Exception):
    """The step must be tried again once an earlier month has ended."""


def require_earlier_months(
    context: dg.AssetExecutionContext,
    resource: ProjectResource,
    refresh: Refresh,
    release: dg.AssetKey,
) -> None:
    """See to it that the earlier months which have been asked for are published or held back.

    Raises:
        WaitingError: One is still running.
    """
    instance, month = context.instance, str(refresh.month)

    def is_earlier(run: dg.DagsterRun) -> bool:
        return "" < month_of(run) < month and release in planned_assets(instance, run)

    # In this order, a run that begins meanwhile is in both lists, and never in neither.
    not_begun = _not_begun(instance, context.run, is_earlier)
    running = list(filter(is_earlier, instance.get_runs(dg.RunsFilter(statuses=list(UNDER_WAY)))))
    if alive := [run for run in running if silent_seconds(instance, run) < _MAX_SILENT_SECONDS]:
        fail_killed_runs(instance, lambda run: is_earlier(run) and has_one_process(resource, run))
        raise WaitingError(f"Waiting for {listed(sorted({month_of(run) for run in alive}))}.")
    for run in running:
        context.log.warning(f"Not waiting for {month_of(run)}: its run has long been silent.")
    if not_begun and release in planned_assets(instance, context.run):
        for earlier in sorted(not_begun.keys() - refresh.done_ahead):
            context.log.info(f"Refreshing {earlier} first, whose own run has not begun.")
            _refresh_ahead(refresh, Month.parse(earlier), not_begun[earlier])
            refresh.done_ahead.add(earlier)


def _not_begun(
    instance: dg.DagsterInstance, run: dg.DagsterRun, is_earlier: Callable[[dg.DagsterRun], bool]
) -> dict[str, frozenset[str]]:
    """The earlier months that are behind this run in the queue, with the checks that they accept.

    A command is in no queue, and the daemon that would empty it may be down.
    """
    backfill_id = run.tags.get(_BACKFILL_TAG)
    if backfill_id is None and run.remote_job_origin is None:
        return {}
    months = {}
    if backfill_id and (backfill := instance.get_backfill(backfill_id)):
        runs = instance.get_runs(dg.RunsFilter(tags={_BACKFILL_TAG: backfill_id}))
        submitted = {month_of(r) for r in runs if r.status is not dg.DagsterRunStatus.NOT_STARTED}
        to_come = set(backfill.partition_names or ()) - submitted
        months = {month: accepted_by(run) for month in to_come if month < month_of(run)}
    queued = instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.QUEUED]))
    return months | {month_of(other): accepted_by(other) for other in queued if is_earlier(other)}


def _refresh_ahead(refresh: Refresh, month: Month, accepted: frozenset[str]) -> None:
    """Do another run's work, which that run will find stored. If it fails, that run says why."""
    other = Refresh.start(refresh.project, refresh.graph, month, {}, True, accepted)
    with suppress(DataError, ConfigError):
        for step in other.graph.steps:
            other.materialise(step)
        _reporting.write_published(other.project, other.warehouse, other.publish())
