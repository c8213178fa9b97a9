"""One run's work on one month: making or reusing versions, and publishing them."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import pandas as pd

from crosscred import warehouse
from crosscred.assets._graph import Graph, code_version
from crosscred.assets._step import Given, Made, Step
from crosscred.config import Project
from crosscred.errors import DataError
from crosscred.findings import Finding, Lineage
from crosscred.month import Month
from crosscred.warehouse import Content, Earlier, Release, Version, Warehouse


class NotReadyError(DataError):
    """An asset was launched without the assets that it needs."""


@dataclass(frozen=True)
class Refresh:
    """A month as one run sees it.

    Attributes:
        stored: The month's versions by id.
        chosen: The id of the version to use for each table: the run's own, else the latest.
        own: The tables that this run has made or reused.
    """

    project: Project
    graph: Graph
    warehouse: Warehouse
    month: Month
    stored: dict[str, Version]
    chosen: dict[str, str]
    own: set[str] = field(default_factory=set)

    @classmethod
    def start(cls, project: Project, graph: Graph, month: Month, made: Mapping[str, str]) -> Self:
        """Open the warehouse. `made` has the versions that this run made in other processes."""
        store = warehouse.open(project, create=True)
        chosen = store.latest(month) | dict(made)
        return cls(project, graph, store, month, store.versions(month), chosen, set(made))

    def materialise(self, step: Step) -> tuple[list[Version], bool]:
        """The versions of a step's tables, and whether all of them were stored already."""
        ancestry = self.ready(step.inputs)
        earlier = Earlier(self.warehouse, {})
        if step.reads_earlier:
            earlier = Earlier.than(self.month, self.warehouse)
        recipe = self._recipe(step) | {"earlier": list(earlier.release_ids.values())}
        ids = [_digest(output.name, str(self.month), recipe) for output in step.outputs]
        contents: dict[str, Content] = {}
        if step.inputs and all(own in self.stored for own in ids):
            versions = [self.stored[own] for own in ids]
        else:
            lineage = Lineage(
                (name, finding) for name, own in ancestry.items() for finding in own.findings
            )
            load = lambda name: self.warehouse.load(ancestry[name])  # noqa: E731
            made = step.run(Given(self.project, self.month, load, earlier, lineage))
            contents = {name: Content.of(rows) for name, (rows, _) in made.tables.items()}
            if not step.inputs:  # what came from outside is known by its rows alone
                found = [[own.content_hash for own in contents.values()], repr(made.findings)]
                ids = [_digest(own, found) for own in ids]
            versions = self._describe(step, ids, made, contents)
        was_stored = all(own in self.stored for own in ids)
        names = [output.name for output in step.outputs]
        if not was_stored or [self.chosen.get(name) for name in names] != ids:
            versions = self.warehouse.save(versions, contents)
        self.stored.update(zip(ids, versions, strict=True))
        self.chosen.update(zip(names, ids, strict=True))
        self.own.update(names)
        return versions, was_stored

    def ready(self, tables: Iterable[str]) -> dict[str, Version]:
        """The versions of these tables and of all that they were made from.

        Raises:
            NotReadyError: One is missing, has failed a blocking check, or was not made from the
                others with today's settings and code.
        """
        versions = {}
        for name in self.graph.ancestry(tables):
            step, version = self.graph.makers[name], self.stored.get(self.chosen.get(name, ""))
            if version is None:
                raise self._not_ready(name, "has not been materialised, or its last run failed")
            if step.is_blocking and version.errors:
                raise self._not_ready(name, "has failed a blocking check")
            if any(getattr(version, part) != now for part, now in self._recipe(step).items()):
                raise self._not_ready(name, "is older than its inputs, its settings or the code")
            versions[name] = version
        return versions

    def publish(self) -> Release:
        """Make a release of every table."""
        return self.warehouse.publish(self.month, self.ready(self.graph.makers).values())

    def read(self, table: str) -> pd.DataFrame:
        """A table as far as it is up to date, and otherwise a frame without columns."""
        if (version := self._up_to_date(table)) is None:
            return pd.DataFrame()
        return warehouse.to_frame(self.warehouse.load(version))

    def findings(self) -> tuple[Finding, ...]:
        """What the steps that are up to date have found."""
        versions = filter(None, map(self._up_to_date, self.graph.makers))
        return tuple(finding for version in versions for finding in version.findings)

    def _up_to_date(self, table: str) -> Version | None:
        if table in self.own:
            return self.stored[self.chosen[table]]
        try:
            return self.ready([table]).get(table)
        except NotReadyError:
            return None

    def withdraw(self, step: Step) -> None:
        """After a step has failed, keep other runs from building on its earlier versions."""
        names = [output.name for output in step.outputs]
        for name in names:
            self.chosen.pop(name, None)
        self.warehouse.withdraw(self.month, names)

    def _recipe(self, step: Step) -> dict[str, Any]:
        return {
            "upstream": {name: self.chosen.get(name) for name in step.inputs},
            "configuration": step.configuration(self.project.config),
            "code_version": code_version(),
        }

    def _describe(
        self, step: Step, ids: list[str], made: Made, contents: Mapping[str, Content]
    ) -> list[Version]:
        return [
            Version(
                version_id=version_id,
                table_name=output.name,
                month=self.month,
                content_hash=contents[output.name].content_hash,
                row_count=len(contents[output.name].table),
                description=output.description,
                columns=made.tables[output.name][1],
                key=output.key,
                findings=tuple(made.findings) if output == step.outputs[0] else (),
                summary=made.summary if output == step.outputs[0] else {},
                **self._recipe(step),
            )
            for version_id, output in zip(ids, step.outputs, strict=True)
        ]

    def _not_ready(self, table: str, problem: str) -> NotReadyError:
        return NotReadyError(
            f"For {self.month}, {table} {problem}. Materialise it first, or refresh the month."
        )


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]
