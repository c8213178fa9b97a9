"""The one Dagster resource: the project, and a run's state within it."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Self

import dagster as dg
from pydantic import PrivateAttr

from crosscred.assets.engine._acceptance import require_acceptable
from crosscred.assets.engine._graph import Graph
from crosscred.assets.engine._heartbeat import heartbeat
from crosscred.assets.engine._metadata import versions_in
from crosscred.assets.engine._namespace import Namespace
from crosscred.assets.engine._refresh import Refresh
from crosscred.assets.engine._runs import accepted_by, planned_assets
from crosscred.config import Project
from crosscred.core import Month

ONE_PROCESS_TAG = "crosscred/one_process"
"""Names a job whose steps share a process. The UI may copy a tag to another job's run."""


class ProjectResource(dg.ConfigurableResource["ProjectResource"]):
    """The project folder. Its settings are read anew for each run."""

    folder: str
    is_one_process: bool
    _refresh: Refresh | None = PrivateAttr(default=None)

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        """Show that the run is alive. Workers cannot: each lives for a step."""
        instance, run = context.instance, context.run
        with ExitStack() as stack:
            if instance and instance.is_persistent and run and has_one_process(self, run):
                stack.enter_context(heartbeat(instance, run.run_id))
            self._refresh = None
            yield self

    def refresh(
        self, context: dg.AssetExecutionContext, graph: Graph, names: Namespace | None = None
    ) -> Refresh:
        """The state of this run, which a worker rebuilds from the run's events."""
        if self._refresh is None:
            instance, run, names = context.instance, context.run, names or Namespace()
            events = instance.all_logs(run.run_id, dg.DagsterEventType.ASSET_MATERIALIZATION)
            made = versions_in(events, {names.built_key(table): table for table in graph.makers})
            project, month = Project.load(Path(self.folder)), Month.parse(context.partition_key)
            reaches_release = names.key("release") in planned_assets(instance, run)
            is_whole = reaches_release and has_one_process(self, run)
            require_acceptable(accepted := accepted_by(run), graph)
            self._refresh = Refresh.start(project, graph, month, made, is_whole, accepted)
        return self._refresh


def has_one_process(resource: ProjectResource, run: dg.DagsterRun) -> bool:
    """Whether all of a run's steps share a process."""
    return resource.is_one_process or run.tags.get(ONE_PROCESS_TAG) == run.job_name
