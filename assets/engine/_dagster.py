"""Steps as Dagster assets. Tables pass through the warehouse, so no I/O manager is involved."""

import logging
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import dagster as dg

from crosscred.assets.engine import _metadata, _reporting
from crosscred.assets.engine._graph import Graph
from crosscred.assets.engine._namespace import Namespace, is_mart
from crosscred.assets.engine._ordering import WaitingError, await_earlier_months
from crosscred.assets.engine._refresh import NotReadyError, Refresh
from crosscred.assets.engine._resource import ProjectResource
from crosscred.assets.engine._step import Step
from crosscred.config import ScheduleSettings
from crosscred.core import CrosscredError, DataError, TransientError
from crosscred.report import highlights
from crosscred.warehouse import Version, already_sent

RETRY_SECONDS = (2, 10, 60)
"""The waits before each further try after a transient error."""

_STAGE = "publication"

_Events = Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult | dg.AssetCheckEvaluation]

progress = logging.getLogger("crosscred.progress")


def monthly_partitions(schedule: ScheduleSettings) -> dg.MonthlyPartitionsDefinition:
    """A partition for each month that has ended, named like `2026-11`."""
    return dg.MonthlyPartitionsDefinition(
        start_date=schedule.first_month, timezone=schedule.timezone, fmt="%Y-%m"
    )


def monthly_assets(
    graph: Graph,
    partitions: dg.MonthlyPartitionsDefinition,
    names: Namespace | None = None,
    upstream: Mapping[str, Sequence[dg.AssetKey]] | None = None,
) -> list[dg.AssetsDefinition]:
    """An asset for each table, then the release, the published marts and the report.

    `upstream` has, by table, the host's assets that it depends on.
    """
    assets = _Assets(graph, partitions, names or Namespace(), upstream or {})
    return [*map(assets.of_step, graph.steps), assets.release(), assets.marts(), assets.report()]


@dataclass(frozen=True)
class _Assets:
    graph: Graph
    partitions: dg.MonthlyPartitionsDefinition
    names: Namespace
    upstream: Mapping[str, Sequence[dg.AssetKey]]

    def of_step(self, step: Step) -> dg.AssetsDefinition:
        names = self.names

        @dg.multi_asset(
            specs=[
                _metadata.asset_spec(step, output, names, self.upstream.get(output.name, ()))
                for output in step.outputs
            ],
            check_specs=[]
            if is_mart(step)
            else _metadata.check_specs(step, names, self.partitions),
            op_tags={"dagster/priority": str(_priority(step, self.graph))},
            **self._op(step.name),
        )
        def materialise(context: dg.AssetExecutionContext) -> _Events:
            began = time.perf_counter()
            with self._refreshing(context) as refresh:
                versions, was_stored = self._materialise(context, refresh, step)
                if is_mart(step) and versions[0].errors:
                    yield from self._failed_tests(step, versions[0])
                    raise DataError("\n".join(error.describe() for error in versions[0].errors))
            seconds = round(time.perf_counter() - began, 2)
            for version in versions:
                key = names.built_key(version.table_name)
                yield _metadata.materialisation(
                    key, version, is_unchanged=was_stored, seconds=seconds
                )
            yield from self._check_results(context, step, versions[0])

        return materialise

    def release(self) -> dg.AssetsDefinition:
        @dg.multi_asset(
            specs=[
                self._spec(
                    "release",
                    "Makes the month's versions visible to SQL in one step, if all their checks "
                    "allow it.",
                    deps=map(self.names.built_key, self.graph.leaves),
                )
            ],
            **self._op("release"),
        )
        def release(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
            progress.info("release", extra={"group": _STAGE})
            with self._refreshing(context) as refresh, _holding_back(refresh):
                published = refresh.publish()
                for finding in already_sent(refresh.warehouse, published):
                    context.log.warning(finding.message)
            return dg.MaterializeResult(
                metadata={"release": published.release_id, "tables": len(published.versions)},
                data_version=dg.DataVersion(published.release_id),
            )

        return release

    def marts(self) -> dg.AssetsDefinition:
        """Tells Dagster of the marts of the month's current release, and of their tests."""
        steps, names = list(filter(is_mart, self.graph.steps)), self.names

        @dg.multi_asset(
            specs=[_metadata.mart_spec(step, names) for step in steps],
            check_specs=[
                spec
                for step in steps
                for spec in _metadata.check_specs(step, names, self.partitions)
            ],
            can_subset=True,
            **self._op("marts"),
        )
        def marts(context: dg.AssetExecutionContext) -> _Events:
            keys = context.selected_asset_keys
            wanted = {*keys, *(check.asset_key for check in context.selected_asset_check_keys)}
            selected = [step for step in steps if names.key(step.name) in wanted]
            with self._refreshing(context) as refresh:
                release = refresh.warehouse.release(refresh.month)
                if lacking := [step.name for step in selected if step.name not in release.versions]:
                    raise DataError(
                        f"Release {release.release_id} has no {lacking[0]}. Refresh the month."
                    )
            for step in selected:
                key, version = names.key(step.name), release.versions[step.name]
                if key in keys:
                    yield _metadata.materialisation(key, version, release=release.release_id)
                yield from self._check_results(context, step, version)

        return marts

    def report(self) -> dg.AssetsDefinition:
        marts = [step.name for step in self.graph.steps if is_mart(step)]

        @dg.multi_asset(
            specs=[
                self._spec(
                    "report",
                    "The page that says whether the month's list can go out, and shows the "
                    "evidence.",
                    deps=map(self.names.key, ["release", *marts]),
                    kinds={"html"},
                )
            ],
            **self._op("report"),
        )
        def report(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
            with self._refreshing(context) as refresh:
                published = refresh.warehouse.release(refresh.month)
                path = _reporting.write_published(refresh.project, refresh.warehouse, published)
                charts = highlights(_reporting.reader(refresh.warehouse, published))
            shown = {title: dg.MetadataValue.md(chart) for title, chart in charts.items()}
            return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(path), **shown})

        return report

    def _op(self, name: str) -> dict[str, Any]:
        return {
            "name": self.names.name(name),
            "partitions_def": self.partitions,
            "required_resource_keys": {self.names.resource_key},
        }

    def _spec(self, name: str, description: str, **more: Any) -> dg.AssetSpec:
        return dg.AssetSpec(
            self.names.key(name),
            description=description,
            group_name=_metadata.group_name(_STAGE, self.names.prefix),
            tags=_metadata.group_tags(_STAGE, name),
            **more,
        )

    @contextmanager
    def _refreshing(self, context: dg.AssetExecutionContext) -> Iterator[Refresh]:
        with _failing_clearly(context):
            yield self._resource(context).refresh(context, self.graph, self.names)

    def _resource(self, context: dg.AssetExecutionContext) -> ProjectResource:
        resource: ProjectResource = getattr(context.resources, self.names.resource_key)
        return resource

    def _materialise(
        self, context: dg.AssetExecutionContext, refresh: Refresh, step: Step
    ) -> tuple[list[Version], bool]:
        if step.enabled(refresh.project.config):
            if step.reads_earlier:
                await_earlier_months(context, self._resource(context), refresh, self.names)
            progress.info(step.name, extra={"group": step.group})
        with _holding_back(refresh, step):
            versions, was_stored = refresh.materialise(step)
        if step.is_blocking and (errors := versions[0].errors):
            refresh.flush()
            _reporting.write_held_back(refresh, [error.describe() for error in errors])
        return versions, was_stored and step.name not in refresh.done_ahead

    def _check_results(
        self, context: dg.AssetExecutionContext, step: Step, version: Version
    ) -> _Events:
        key, selected = self.names.key(step.outputs[0].name), context.selected_asset_check_keys
        for check in step.checks:
            if dg.AssetCheckKey(key, check.name) in selected:
                outcome = _metadata.check_outcome(step, check, version, self.names)
                yield dg.AssetCheckResult(**outcome)

    def _failed_tests(self, step: Step, version: Version) -> _Events:
        """A mart's tests are reported once it is published. Those that prevent that cannot wait."""
        for check in step.checks:
            if check.failures(version.findings):
                outcome = _metadata.check_outcome(step, check, version, self.names)
                yield dg.AssetCheckEvaluation(**outcome, partition=str(version.month))


def _priority(step: Step, graph: Graph) -> int:
    """Checks run as soon as they can, so that a month that fails later has their evidence.

    Of the other steps that are ready, those of the stage that ends first go first.
    """
    if not step.is_blocking:
        return 0
    return -max(place for place, other in enumerate(graph.steps) if other.group == step.group)


@contextmanager
def _holding_back(refresh: Refresh, step: Step | None = None) -> Iterator[None]:
    """If the work fails, withdraw the step's tables and write the report that says why."""
    try:
        yield
    except NotReadyError:
        refresh.flush()
        raise
    except Exception as error:
        is_expected = isinstance(error, CrosscredError)
        reason = str(error) if is_expected else "A fault in crosscred stopped the run. See its log."
        with suppress(CrosscredError):  # the first error is the one to show
            if step is not None:
                refresh.withdraw(step)
        with suppress(CrosscredError):
            _reporting.write_held_back(refresh, reason.splitlines())
        raise


@contextmanager
def _failing_clearly(context: dg.AssetExecutionContext) -> Iterator[None]:
    """Retry a wait or a transient error. Turn a user's mistake into a failure with its message."""
    tries = context.retry_number
    try:
        yield
    except WaitingError as waiting:
        raise dg.RetryRequested(tries + 1, min(2 * 2**tries, 60)) from waiting
    except CrosscredError as error:
        faults = tries - _times_waited(context)
        if isinstance(error, TransientError) and faults < len(RETRY_SECONDS):
            progress.warning("%s\nTrying again in %d seconds.", error, RETRY_SECONDS[faults])
            raise dg.RetryRequested(tries + 1, RETRY_SECONDS[faults]) from error
        raise dg.Failure(str(error), {"exit_status": error.exit_status}) from None


def _times_waited(context: dg.AssetExecutionContext) -> int:
    retries = context.instance.all_logs(context.run.run_id, dg.DagsterEventType.STEP_UP_FOR_RETRY)
    errors = [
        entry.get_dagster_event().step_retry_data.error
        for entry in retries
        if entry.step_key == context.op_def.name
    ]
    return sum(bool(e.cause and e.cause.cls_name == WaitingError.__name__) for e in errors)
