"""Driving a project folder as its user does, or running its steps bare."""

import contextlib
import io
from dataclasses import dataclass, field

import pandas as pd

from crosscred import warehouse
from crosscred.assets import Graph
from crosscred.assets.engine._step import StepContext
from crosscred.config import Project
from crosscred.core import DataError, Lineage, Month
from crosscred.pipelines.cli import main


@dataclass(frozen=True)
class Result:
    status: int
    out: str
    err: str


def run(*arguments):
    """A command, in this process."""
    out, err = io.StringIO(), io.StringIO()
    status = 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code or 0
    return Result(status, out.getvalue(), err.getvalue())


def refresh(folder, month):
    """Refresh a month, which must succeed."""
    result = run("refresh", "--project", folder, "--month", month)
    assert result.status == 0, result.err
    return result


def query(folder, sql, release=None):
    return warehouse.to_frame(warehouse.open(Project.load(folder)).query(sql, release))


@dataclass(frozen=True)
class Computed:
    """Tables by name, as `computed["marts.campaign"]`, and all findings on the way to them."""

    tables: dict
    findings: list

    def __getitem__(self, name):
        return warehouse.to_frame(self.tables[name])

    def read(self, name):
        """As the report reads: a table that was not made has no columns."""
        return self[name] if name in self.tables else pd.DataFrame()


@dataclass(frozen=True)
class FakeEarlier:
    """Stands for the releases of earlier months: a `Computed` for each `Month`."""

    computed: dict = field(default_factory=dict)

    @property
    def months(self):
        return sorted(self.computed)

    @property
    def sent(self):
        return self

    def read(self, month, table, columns=None):
        frame = self.computed[month].read(table)
        return frame if columns is None else frame.reindex(columns=columns)


def compute(folder, month, *tables, earlier=None):
    """Make these tables (by default all) and their ancestors, without Dagster or a warehouse.

    As in a refresh, an error that a blocking step finds stops the work: here with a DataError.
    """
    project = Project.load(folder)
    graph = Graph.of(project.folder)
    made, findings = {}, {}
    for name in graph.ancestry(tables or graph.makers):
        if name in made:
            continue
        step = graph.makers[name]
        upstream = graph.ancestry(step.inputs)
        lineage = Lineage(
            (table, finding) for table in upstream for finding in findings.get(table, ())
        )
        context = StepContext(
            project, Month.parse(str(month)), made.get, earlier or FakeEarlier(), lineage
        )
        result = step.run(context)
        made |= {table: rows for table, (rows, _) in result.tables.items()}
        findings[name] = result.findings
        errors = [finding.describe() for finding in result.findings if finding.level == "error"]
        if errors and step.is_blocking:
            raise DataError("\n".join(errors))
    return Computed(made, [finding for found in findings.values() for finding in found])
