"""Months that run side by side compare with the same releases as they would one after the other.

A step that reads earlier releases waits for the earlier months that are under way. A run waits
only for earlier months, and never for a queued run, so no two can wait for each other.
"""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count

import dagster as dg

from crosscred.assets.engine import _reporting
from crosscred.assets.engine._heartbeat import fail_killed_runs
from crosscred.assets.engine._namespace import Namespace
from crosscred.assets.engine._refresh import Refresh
from crosscred.assets.engine._resource import ProjectResource, has_one_process
from crosscred.assets.engine._runs import (
    UNDER_WAY,
    accepted_by,
    month_of,
    planned_assets,
    silent_seconds,
)
from crosscred.core import Month, TransientError, listed

_BACKFILL_TAG = "dagster/backfill"
_MAX_SILENT_SECONDS = 3600
_POLL_SECONDS = 2
_POLLS_PER_MESSAGE = 150

progress = logging.getLogger("crosscred.progress")


class WaitingError(Exception):
    """The step must give up its worker, which an earlier month may need, and be tried again."""


def await_earlier_months(
    context: dg.AssetExecutionContext, resource: ProjectResource, refresh: Refresh, names: Namespace
) -> None:
    """Return once the earlier months that have been asked for are published or held back.

    Raises:
        WaitingError: One is still running, and this step is on a worker.
    """
    instance, month, release = context.instance, str(refresh.month), names.key("release")

    def is_earlier(run: dg.DagsterRun) -> bool:
        return "" < month_of(run) < month and release in planned_assets(instance, run)

    for polls in count():
        # In this order, a run that begins meanwhile is in both lists, and never in neither.
        not_begun = _not_begun(instance, context.run, is_earlier)
        running = [*filter(is_earlier, instance.get_runs(dg.RunsFilter(statuses=[*UNDER_WAY])))]
        alive = [run for run in running if silent_seconds(instance, run) < _MAX_SILENT_SECONDS]
        if not alive:
            break
        fail_killed_runs(instance, lambda run: is_earlier(run) and has_one_process(resource, run))
        message = f"Waiting for {listed(sorted({month_of(run) for run in alive}))}."
        if not has_one_process(resource, context.run):
            raise WaitingError(message)
        if polls % _POLLS_PER_MESSAGE == 0:  # which also shows that this run is alive
            context.log.info(message)
            progress.warning(message)
        if polls == 0:
            _work_ahead(refresh, planned_assets(instance, context.run), names)
        time.sleep(_POLL_SECONDS)
    for run in running:
        context.log.warning(f"Not waiting for {month_of(run)}: its run has long been silent.")
    if not_begun and release in planned_assets(instance, context.run):
        for earlier in sorted(not_begun.keys() - refresh.done_ahead):
            context.log.info(f"Refreshing {earlier} first, whose own run has not begun.")
            _refresh_ahead(refresh, Month.parse(earlier), not_begun[earlier])
            refresh.done_ahead.add(earlier)


def _work_ahead(refresh: Refresh, planned: set[dg.AssetKey], names: Namespace) -> None:
    """Compute the run's steps that need no earlier release. In its turn, each finds its result."""
    with suppress(Exception):  # a step that fails does so again in its turn, where that is shown
        for step in refresh.graph.steps:
            table = step.outputs[0].name
            is_wanted = table not in refresh.materialised and names.built_key(table) in planned
            needs = (refresh.graph.makers[name] for name in refresh.graph.ancestry([table]))
            if is_wanted and not any(other.reads_earlier for other in needs):
                _, was_stored = refresh.materialise(step)
                if not was_stored:
                    refresh.done_ahead.add(step.name)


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
    try:
        for step in other.graph.steps:
            other.materialise(step)
        _reporting.write_published(other.project, other.warehouse, other.publish())
    except TransientError:
        raise
    except Exception:  # as in a backfill in order, a bad month does not stop the next
        other.flush()
