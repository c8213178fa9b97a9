"""A project as Dagster knows it: its assets under their names, and which runs are its own."""

from dataclasses import dataclass
from functools import cached_property

import dagster as dg

from crosscred.assets import ProjectResource
from crosscred.assets.engine._namespace import Namespace
from crosscred.assets.engine._runs import planned_assets
from crosscred.config import Project

JOB_NAME = "monthly_refresh"

COMMAND_TAG = "crosscred/command"
"""The tag of a run that `crosscred refresh` or `backfill` began."""


@dataclass(frozen=True)
class Book:
    """What the schedule and the sensors need to know."""

    project: Project
    names: Namespace
    resource: ProjectResource
    assets: list[dg.AssetsDefinition]

    @property
    def job_name(self) -> str:
        return self.names.name(JOB_NAME)

    @property
    def schedule_name(self) -> str:
        return self.names.name("monthly")

    @cached_property
    def keys(self) -> set[dg.AssetKey]:
        return {key for asset in self.assets for key in asset.keys}

    @cached_property
    def steps(self) -> set[str]:
        return {asset.op.name for asset in self.assets}

    def has_part_in(self, instance: dg.DagsterInstance, run: dg.DagsterRun) -> bool:
        """Whether the run materialises any of the book's assets."""
        return self._is_unplanned(run) or not self.keys.isdisjoint(planned_assets(instance, run))

    def is_published_by(self, instance: dg.DagsterInstance, run: dg.DagsterRun) -> bool:
        """Whether the run sets out to publish its month."""
        release = self.names.key("release")
        return self._is_unplanned(run) or release in planned_assets(instance, run)

    def _is_unplanned(self, run: dg.DagsterRun) -> bool:
        """A run that could not even be planned has nothing but its job's name."""
        return run.execution_plan_snapshot_id is None and run.job_name == self.job_name
