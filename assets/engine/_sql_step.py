"""A SQL model as a step: the model is an asset, and each of its tests an asset check."""

import hashlib
import textwrap
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from crosscred import sql
from crosscred.assets.engine._step import Check, Output, StepContext, StepResult
from crosscred.config import Config, Project
from crosscred.core import Findings


@dataclass(frozen=True)
class SqlStep:
    """A step that makes its table by running a SQL model."""

    model: sql.Model
    is_blocking: bool = True
    reads_earlier: bool = False
    reads_replaced: bool = False

    @property
    def name(self) -> str:
        return self.model.name

    @property
    def group(self) -> str:
        return self.model.name.partition(".")[0]

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.model.inputs

    @property
    def outputs(self) -> tuple[Output, ...]:
        return (Output(self.name, self.model.description, self.model.columns, self.model.key),)

    @property
    def checks(self) -> tuple[Check, ...]:
        return tuple(
            Check(test.name, test.severity, _describe(self.model.sql_of(test)), test.name)
            for test in self.model.tests
        )

    def fingerprint(self, project: Project) -> None:
        return None

    def enabled(self, config: Config) -> bool:
        return True

    def configuration(self, config: Config) -> dict[str, Any]:
        """A digest of the model's definition, which is no part of the code version."""
        definition = repr(replace(self.model, path=Path(), unit_tests=()))
        recorded = {"models": {self.name: hashlib.sha256(definition.encode()).hexdigest()[:12]}}
        if self.model.builtin_name:  # for `Release.builtin`
            return {**recorded, "builtin_name": self.model.builtin_name}
        return recorded

    def run(self, context: StepContext) -> StepResult:
        findings = Findings()
        inputs = {name: context.load(name) for name in self.inputs}
        return StepResult(
            {self.name: sql.run(self.model, inputs, context.month, findings)}, findings
        )


def _describe(test_sql: str) -> str:
    """Markdown with the SQL as a block of code. Inline, a comment would swallow the next line."""
    return "Finds no rows:\n\n" + textwrap.indent(test_sql.strip(), "    ")
