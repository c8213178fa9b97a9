"""`monthly_asset` turns a plain function into a step. Its annotations say what it receives.

Only what a function asks for goes into the ids of its versions. So a changed setting reruns just
the steps that use it, and none can use a setting without being rerun when it changes.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from inspect import getdoc
from operator import attrgetter
from pathlib import Path
from typing import Any, get_type_hints

import pandas as pd
from pydantic_core import to_jsonable_python

from crosscred.assets.engine._sharding import Kind, Reads, check_reads, narrow
from crosscred.assets.engine._step import Check, Output, StepContext, StepResult
from crosscred.campaign import ResponseWindow
from crosscred.config import Config, Ingestion, Likeness, Project, to_terms
from crosscred.core import EarlierReleases, Findings, Lineage, Month, Rating
from crosscred.economics import Terms
from crosscred.experience import CostOnly, History
from crosscred.monitoring import CoolingOff
from crosscred.schema import TABLES, Column
from crosscred.warehouse import to_frame

ProductTerms = Mapping[str, Terms]
Describe = Callable[[Any], Mapping[str, float | str]]
DescribeEach = Callable[[Any, str], Mapping[str, float | str]]

_SETTINGS: dict[object, tuple[str, Callable[[Config], object]]] = {
    **{field.annotation: (name, attrgetter(name)) for name, field in Config.model_fields.items()},
    Ingestion: ("ingestion", Ingestion.of),
    Rating: ("rating", attrgetter("rating")),
    ProductTerms: ("terms", lambda config: to_terms(config.products)),
    CostOnly: ("cost_only", attrgetter("cost_only")),
    Likeness: ("like", attrgetter("like")),
    History: ("history", lambda config: config.credibility.to_history()),
    CoolingOff: (
        "cooling_off",
        lambda config: CoolingOff(attrgetter("campaign.cooling_off_months")(config)),
    ),
    ResponseWindow: ("response", lambda config: ResponseWindow(config.campaign.response_months)),
}
"""By annotation: the name under which a version records the setting, and where it comes from."""

_NO_ERRORS = Check("no_errors", "error", "Nothing was found that must hold the month back.")
_NO_WARNINGS = Check("no_warnings", "warning", "Nothing was found that needs a look.")


class Errors(Enum):
    """Whether a step looks for errors, and what one of them stops."""

    NONE = auto()
    STOP_DOWNSTREAM = auto()
    STOP_RELEASE = auto()


@dataclass(frozen=True, eq=False)
class PythonStep:
    """Implements `Step` with a function from frames to frames. `monthly_asset` has the fields."""

    compute: Callable[..., Any]
    kind: Kind
    reads: Reads
    errors: Errors
    describe: Describe | None
    describe_each: DescribeEach | None
    enabled: Callable[[Config], bool]
    needs: str | None
    fingerprint: Callable[[Project], str | None]
    after_all: bool
    reads_replaced: bool
    after: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_reads(self.name, self._frames, self.reads)

    @property
    def name(self) -> str:
        return self.compute.__name__

    @property
    def group(self) -> str:
        return self.compute.__module__.rpartition(".")[2]

    @cached_property
    def _parameters(self) -> dict[str, Any]:
        hints = get_type_hints(self.compute)
        return {name: hint for name, hint in hints.items() if name != "return"}

    @property
    def _frames(self) -> list[str]:
        return [name for name, hint in self._parameters.items() if hint is pd.DataFrame]

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self._frames, *self.after]))

    @cached_property
    def outputs(self) -> tuple[Output, ...]:
        names = getattr(get_type_hints(self.compute)["return"], "_fields", [self.name])
        purpose = (getdoc(self.compute) or "").partition("\n\n")[0]
        return tuple(
            Output(
                table.name,
                f"{purpose}\n\n{table.grain}",
                table.columns,
                tuple(column.name for column in table.key),
            )
            for table in (TABLES[name] for name in names)
        )

    @property
    def is_blocking(self) -> bool:
        return self.errors is not Errors.STOP_RELEASE

    @property
    def checks(self) -> tuple[Check, ...]:
        checks = []
        if self.errors is not Errors.NONE:
            checks.append(_NO_ERRORS)
        if Findings in self._parameters.values():
            checks.append(_NO_WARNINGS)
        return tuple(checks)

    @property
    def reads_earlier(self) -> bool:
        return EarlierReleases in self._parameters.values()

    def configuration(self, config: Config) -> dict[str, Any]:
        if not self.enabled(config):
            return {"stages": {self.name: "off"}}
        hints = list(self._parameters.values())
        return {
            name: to_jsonable_python(get(config))
            for hint, (name, get) in _SETTINGS.items()
            if hint in hints
        }

    def run(self, context: StepContext) -> StepResult:
        findings = Findings()
        if not self.enabled(context.project.config) or self._is_idle(context):
            return _validate({output.name: pd.DataFrame() for output in self.outputs}, findings, {})
        arguments = {name: self._argument(name, context, findings) for name in self._parameters}
        result = self.compute(**arguments)
        frames = {self.name: result} if isinstance(result, pd.DataFrame) else result._asdict()
        return _validate(frames, findings, self._summarise(result))

    def _summarise(self, result: object) -> dict[str, Mapping[str, float | str]]:
        if self.describe_each:
            return {output.name: self.describe_each(result, output.name) for output in self.outputs}
        return {self.outputs[0].name: self.describe(result)} if self.describe else {}

    def _is_idle(self, context: StepContext) -> bool:
        if self.needs is None:
            return False
        if self._parameters[self.needs] is EarlierReleases:
            return not context.earlier.months
        return not context.load(self.needs)

    def _argument(self, name: str, context: StepContext, findings: Findings) -> object:
        hint = self._parameters[name]
        if hint is pd.DataFrame:
            rows = context.load(name)
            return to_frame(narrow(rows, self.reads[name]) if name in self.reads else rows)
        if hint in _SETTINGS:
            return _SETTINGS[hint][1](context.project.config)
        return {
            Findings: findings,
            Month: context.month,
            Path: context.project.folder,
            EarlierReleases: context.earlier,
            Lineage: context.lineage,
        }[hint]


def monthly_asset(
    kind: Kind,
    *,
    errors: Errors = Errors.NONE,
    describe: Describe | None = None,
    describe_each: DescribeEach | None = None,
    enabled: Callable[[Config], bool] = lambda _: True,
    needs: str | None = None,
    fingerprint: Callable[[Project], str | None] = lambda _: None,
    after_all: bool = False,
    reads_replaced: bool = False,
    reads: Reads | None = None,
) -> Callable[[Callable[..., Any]], PythonStep]:
    """Make a function the asset of the table that has its name, in the stage of its module.

    A parameter annotated `pd.DataFrame` receives the table of its name. Others receive what their
    annotation names: `Month`, `Findings`, a section of the configuration, `Rating`, `History`,
    `ProductTerms`, `Ingestion`, `EarlierReleases`, `Lineage` or, as a `Path`, the project's folder.
    A function that makes several tables returns a NamedTuple of them.

    Args:
        kind: Whether it is a map, a summary or global.
        errors: Whether it looks for errors, and what one stops.
        describe: Gives Dagster metadata from the result: aggregates, never customers' rows.
        describe_each: In its place, gives each table's metadata from the result and its name.
        enabled: Whether a project uses it. If not, its tables are empty and nothing is read.
        needs: An input, or the earlier releases. If that is empty, its tables are too.
        fingerprint: For a step that reads the outside world: a quick digest of what it would read.
        after_all: Whether it comes after all other steps.
        reads_replaced: Whether its earlier releases end with the one of this month that today's
            sources replace. Only its findings may depend on that one.
        reads: The columns that it needs of each table with rows by customer. It gets no others.
    """
    return lambda compute: PythonStep(
        compute,
        kind,
        reads or {},
        errors,
        describe,
        describe_each,
        enabled,
        needs,
        fingerprint,
        after_all,
        reads_replaced,
    )


def _validate(
    frames: Mapping[str, pd.DataFrame],
    findings: Findings,
    summaries: Mapping[str, Mapping[str, float | str]],
) -> StepResult:
    tables = {name: TABLES[name].to_arrow(frame) for name, frame in frames.items()}
    described = {name: (rows, _columns(name, rows.column_names)) for name, rows in tables.items()}
    return StepResult(described, findings, summaries)


def _columns(table: str, names: list[str]) -> tuple[Column, ...]:
    defined = {c.name: c for c in (*TABLES[table].columns, *TABLES[table].if_supplied)}
    return tuple(defined.get(name, Column(name, "text", "A user's own column.")) for name in names)
