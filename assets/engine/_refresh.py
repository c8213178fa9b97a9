"""One run's work on one month: making or reusing versions, and publishing them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd
import pyarrow as pa

from crosscred import warehouse
from crosscred.assets.engine import _acceptance, _ingested
from crosscred.assets.engine._buffer import Buffer, Encoding, encode
from crosscred.assets.engine._graph import Graph, code_version
from crosscred.assets.engine._step import Step, StepContext, StepResult
from crosscred.config import Project
from crosscred.core import DataError, Finding, Lineage, Month
from crosscred.warehouse import Earlier, Release, Version, Warehouse

_SAVE_INTERVAL_SECONDS = 5.0

_Versions = tuple[list[Version], dict[str, Encoding]]


class NotReadyError(DataError):
    """An asset was launched without the assets that it needs."""


@dataclass(frozen=True)
class Refresh:
    """A month as one run sees it.

    Attributes:
        chosen: The id of the version to use for each table: the run's own, else the latest.
        materialised: The tables that this run has made or reused.
        accepted: The checks whose errors this run lets pass.
        done_ahead: The steps, and the earlier months, that this run computed before their turn.
    """

    project: Project
    graph: Graph
    warehouse: Warehouse
    month: Month
    buffer: Buffer
    chosen: dict[str, str]
    materialised: set[str] = field(default_factory=set)
    accepted: frozenset[str] = frozenset()
    done_ahead: set[str] = field(default_factory=set)

    @classmethod
    def start(
        cls,
        project: Project,
        graph: Graph,
        month: Month,
        made: Mapping[str, str],
        is_whole: bool,
        accepted: frozenset[str] = frozenset(),
    ) -> Self:
        """Open the warehouse of a project, whose settings are as they are now.

        `made` has the versions that this run made in other processes. If `is_whole`, this process
        goes on to the release, so saving can wait.
        """
        store = warehouse.open(project, create=True)
        store.set_aside_if_damaged(month)
        chosen = store.latest(month) | dict(made)
        buffer = Buffer(store, store.versions(month), _SAVE_INTERVAL_SECONDS if is_whole else 0)
        return cls(project, graph, store, month, buffer, chosen, set(made), accepted)

    @property
    def stored(self) -> Mapping[str, Version]:
        """The month's versions by id."""
        return self.buffer.stored

    def materialise(self, step: Step) -> tuple[list[Version], bool]:
        """A step's versions, with its findings in the first, and whether all were stored."""
        versions, encodings = self._derive(step) if step.inputs else self._ingest(step)
        was_stored = all(version.version_id in self.stored for version in versions)
        versions = self._choose(versions, encodings)
        if versions[0].errors:
            versions[0] = self._accept(versions[0])
        return versions, was_stored

    def _choose(self, versions: list[Version], encodings: Mapping[str, Encoding]) -> list[Version]:
        """Store these versions if they are new, and use them from now on."""
        ids = {version.table_name: version.version_id for version in versions}
        if not (self.stored.keys() >= set(ids.values()) and ids.items() <= self.chosen.items()):
            self.buffer.add(versions, encodings)
        self.chosen.update(ids)
        self.materialised.update(ids)
        return [self.stored[id_] for id_ in ids.values()]

    def _accept(self, version: Version) -> Version:
        """The version to use in place of one with errors. It is the same if none is accepted."""
        current = self.warehouse.current().get(self.month)
        published = self.warehouse.release_named(current).findings if current else ()
        accepted = _acceptance.accept(version, self.accepted, published)
        if accepted is version:
            return version
        return self._choose([accepted], encode({version.table_name: self.buffer.load(version)}))[0]

    def _derive(self, step: Step) -> _Versions:
        """Run a step on its inputs, unless versions with the same recipe are stored."""
        ancestry = self.ready(step.inputs)
        earlier = Earlier(self.warehouse, {})
        if step.reads_earlier:
            earlier = Earlier.than(self.month, self.warehouse)
        ids = self._ids(step, earlier.state)
        replaced = step.reads_replaced and _ingested.find_replaced(self.warehouse, step, ancestry)
        if replaced:
            # Its id stays out of the recipe, which must be the same once this run has published.
            releases = {**earlier.release_ids, self.month: replaced}
            result, encodings = self._run(step, ancestry, replace(earlier, release_ids=releases))
            if result.findings:
                ids = self._ids(step, ids, repr(result.findings))
            return self._describe(step, ids, result), encodings
        if all(id_ in self.stored for id_ in ids):
            return [self.stored[id_] for id_ in ids], {}
        result, encodings = self._run(step, ancestry, earlier)
        return self._describe(step, ids, result), encodings

    def _ingest(self, step: Step) -> _Versions:
        """Read the sources, unless the same files have been. The rows' hash goes into the ids."""
        files = step.fingerprint(self.project)
        if known := _ingested.find_read(step, files, self._recipe(step), self.stored):
            return known, {}
        result, encodings = self._run(step, {}, Earlier(self.warehouse, {}))
        hashes = {name: rows.content.result().content_hash for name, rows in encodings.items()}
        drafts = self._describe(step, self._ids(step, hashes, repr(result.findings)), result)
        first, *others = _ingested.identify(step, drafts, hashes, self.stored)
        if files and files == step.fingerprint(self.project):  # else one changed meanwhile
            first = replace(first, summary={**first.summary, _ingested.FILES: files})
        return [first, *others], encodings

    def _run(
        self, step: Step, ancestry: Mapping[str, Version], earlier: Earlier
    ) -> tuple[StepResult, dict[str, Encoding]]:
        def load(name: str) -> pa.Table:
            return self.buffer.load(ancestry[name])

        lineage = Lineage(
            (self.graph.makers[name].outputs[0].name, finding)
            for name, version in ancestry.items()
            for finding in version.findings
        )
        result = step.run(StepContext(self.project, self.month, load, earlier, lineage))
        result.findings.extend(earlier.findings)
        return result, encode({name: rows for name, (rows, _) in result.tables.items()})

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
            if not self._is_fresh(version, step):
                raise self._not_ready(name, "is older than its inputs, its settings or the code")
            versions[name] = version
        return versions

    def flush(self) -> None:
        """Save what waits, and from now on each version at once: no release will follow it."""
        self.buffer.save_interval = 0
        self.buffer.save()

    def publish(self) -> Release:
        """Make a release of every table."""
        self.flush()
        versions = self.ready(self.graph.makers).values()
        return self.warehouse.publish(self.month, versions, _acceptance.accepted_checks(versions))

    def read(self, table: str) -> pd.DataFrame:
        """A table as far as it is up to date, and otherwise a frame without columns."""
        if (version := self._up_to_date(self.graph.builtin_name(table))) is None:
            return pd.DataFrame()
        return warehouse.to_frame(self.buffer.load(version))

    def findings(self) -> tuple[Finding, ...]:
        """What the steps that are up to date have found."""
        versions = filter(None, map(self._up_to_date, self.graph.makers))
        return tuple(finding for version in versions for finding in version.findings)

    def _up_to_date(self, table: str) -> Version | None:
        if table in self.materialised:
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
        self.flush()
        self.warehouse.withdraw(self.month, names)

    def _ids(self, step: Step, *more: object) -> list[str]:
        recipe = [str(self.month), self._recipe(step), more]
        return [_ingested.digest(output.name, recipe) for output in step.outputs]

    def _is_fresh(self, version: Version, step: Step) -> bool:
        if not step.inputs:
            return _ingested.is_fresh(version, step, self._recipe(step))
        return all(getattr(version, part) == now for part, now in self._recipe(step).items())

    def _recipe(self, step: Step) -> dict[str, Any]:
        return {
            "upstream": {name: self.chosen.get(name) for name in step.inputs},
            "configuration": step.configuration(self.project.config),
            "code_version": code_version(),
        }

    def _describe(self, step: Step, ids: list[str], result: StepResult) -> list[Version]:
        return [
            Version(
                version_id=version_id,
                table_name=output.name,
                month=self.month,
                content_hash="",  # the buffer fills it in
                row_count=len(result.tables[output.name][0]),
                description=output.description,
                columns=result.tables[output.name][1],
                key=output.key,
                findings=tuple(result.findings) if output == step.outputs[0] else (),
                summary=result.summaries.get(output.name, {}),
                **self._recipe(step),
            )
            for version_id, output in zip(ids, step.outputs, strict=True)
        ]

    def _not_ready(self, table: str, problem: str) -> NotReadyError:
        return NotReadyError(
            f"For {self.month}, {table} {problem}. Materialise it first, or refresh the month."
        )
