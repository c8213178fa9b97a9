"""The interface of the pipeline's steps: their tables, their inputs and how to compute them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

import pyarrow as pa

from crosscred.config import Config, Project
from crosscred.core import EarlierReleases, Finding, Findings, Lineage, Month
from crosscred.schema import Column


@dataclass(frozen=True)
class Output:
    """A table that a step makes, and so an asset."""

    name: str
    description: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]


@dataclass(frozen=True)
class Check:
    """An asset check. It fails on any finding of its level, or on those of one name."""

    name: str
    level: Literal["warning", "error"]
    description: str
    check_name: str | None = None

    def failures(self, findings: Sequence[Finding]) -> list[Finding]:
        """The findings that fail it."""
        if self.check_name is None:
            return [finding for finding in findings if finding.level == self.level]
        return [finding for finding in findings if finding.check_name == self.check_name]


@dataclass(frozen=True)
class StepContext:
    """Everything that a step may use while it runs. `load` reads an input by its name."""

    project: Project
    month: Month
    load: Callable[[str], pa.Table]
    earlier: EarlierReleases
    lineage: Lineage


@dataclass(frozen=True)
class StepResult:
    """A step's findings and, by name, its tables with their columns and their metadata."""

    tables: Mapping[str, tuple[pa.Table, tuple[Column, ...]]]
    findings: Findings
    summaries: Mapping[str, Mapping[str, float | str]] = field(default_factory=dict)


class Step(Protocol):
    """A unit of work that makes some tables from others: a Python function or a SQL model."""

    @property
    def name(self) -> str:
        """The function's name, or the model's."""

    @property
    def group(self) -> str:
        """The stage that it belongs to, or a SQL model's layer."""

    @property
    def inputs(self) -> tuple[str, ...]:
        """The tables that it depends on. A step without any reads the sources."""

    @property
    def outputs(self) -> tuple[Output, ...]:
        """The tables that it makes. Its findings and checks show under the first one."""

    @property
    def checks(self) -> tuple[Check, ...]:
        """Its asset checks."""

    @property
    def is_blocking(self) -> bool:
        """Whether an error stops what is downstream. If not, it still stops the release."""

    @property
    def reads_earlier(self) -> bool:
        """Whether it uses the releases of earlier months."""

    @property
    def reads_replaced(self) -> bool:
        """Whether its findings also use the release of this month that would be replaced."""

    def fingerprint(self, project: Project, /) -> str | None:
        """A quick digest of the sources that it would read, if there can be one."""

    def enabled(self, config: Config, /) -> bool:
        """Whether the project uses it. If not, its tables are empty."""

    def configuration(self, config: Config) -> dict[str, Any]:
        """The settings that its result depends on, as JSON."""

    def run(self, context: StepContext, /) -> StepResult:
        """Make and validate its tables."""
