"""What Dagster shows of a step: groups, specs, materialisations and checks. No customers' rows."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dagster as dg

from crosscred.assets.engine._markdown import as_text
from crosscred.assets.engine._namespace import Namespace, is_mart
from crosscred.assets.engine._sql_step import SqlStep
from crosscred.assets.engine._step import Check, Output, Step
from crosscred.core import Finding
from crosscred.warehouse import Version

_WITHIN = {
    "territories": "experience",
    "claim_scores": "backtests",
    "pricing": "economics",
    "staging": "publication",
    "unpublished": "publication",
    "marts": "publication",
    "tests": "publication",
}
"""A group has its stage's name. These stages lie within others."""
_FORMER_GROUP_OF_STAGE = {"economics": "scores"}
_FORMER_GROUP_OF_STEP = {
    **dict.fromkeys(["feed", "doubled_rows", "volume_changes"], "data_checks"),
    **dict.fromkeys(
        ["fit_by_period", "fit_by_level", "count_distribution", "signal_by_period"], "fit_checks"
    ),
}


def group_name(stage: str, prefix: Sequence[str] = ()) -> str:
    """The stage's group, such as `campaign` or `economics/pricing`."""
    return "/".join([*prefix, _WITHIN[stage], stage] if stage in _WITHIN else [*prefix, stage])


def group_tags(stage: str, step: str) -> dict[str, str]:
    """The tag by which a selection still finds the group that an asset had in release 0.1."""
    former = _FORMER_GROUP_OF_STEP.get(step, _FORMER_GROUP_OF_STAGE.get(stage, stage))
    return {"former_group": former}


def asset_spec(
    step: Step, output: Output, names: Namespace, upstream: Iterable[dg.AssetKey] = ()
) -> dg.AssetSpec:
    """The asset that builds one table. `upstream` has the host's assets that it depends on."""
    spec = _spec(step, output, names.built_key(output.name), names)
    if is_mart(step):
        spec = spec.replace_attributes(
            description=f"Builds and tests `{step.name}`. Its month may yet be held back, so "
            f"depend on `{names.key(step.name).to_user_string()}` instead.",
            group_name=group_name("unpublished", names.prefix),
        )
    # A month reads all of a source's history. This mapping also suits any partitions and time zone.
    hosts = [dg.AssetDep(key, partition_mapping=dg.AllPartitionMapping()) for key in upstream]
    return spec.replace_attributes(deps=[*map(names.built_key, step.inputs), *hosts])


def mart_spec(step: Step, names: Namespace) -> dg.AssetSpec:
    """The asset that stands for a published mart."""
    spec = _spec(step, step.outputs[0], names.key(step.name), names)
    return spec.replace_attributes(deps=[names.built_key(step.name), names.key("release")])


def _spec(step: Step, output: Output, key: dg.AssetKey, names: Namespace) -> dg.AssetSpec:
    columns = [dg.TableColumn(c.name, c.kind, c.description) for c in output.columns]
    return dg.AssetSpec(
        key,
        description=output.description,
        group_name=group_name(step.group, names.prefix),
        tags=group_tags(step.group, step.name),
        kinds={"sql" if isinstance(step, SqlStep) else "pandas"},
        metadata={"dagster/column_schema": dg.TableSchema(columns)},
    )


def check_specs(
    step: Step, names: Namespace, partitions: dg.MonthlyPartitionsDefinition
) -> list[dg.AssetCheckSpec]:
    """A step's checks, on its first table. Each has a result for each month."""
    with warnings.catch_warnings(action="ignore", category=dg.PreviewWarning):
        return [
            dg.AssetCheckSpec(
                check.name,
                asset=names.key(step.outputs[0].name),
                description=check.description,
                blocking=step.is_blocking and check.level == "error",
                partitions_def=partitions,
            )
            for check in step.checks
        ]


def materialisation(
    key: dg.AssetKey, version: Version, **more: float | str
) -> dg.MaterializeResult[None]:
    """The event for a version, with more metadata."""
    metadata = {
        name: dg.MetadataValue.md(value) if isinstance(value, str) else value
        for name, value in version.summary.items()
    }
    if version.findings:
        metadata["findings"] = dg.MetadataValue.md(_as_list(version.findings))
    return dg.MaterializeResult(
        asset_key=key,
        data_version=dg.DataVersion(version.version_id),
        metadata={
            **metadata,
            "dagster/partition_row_count": version.row_count,
            "version": version.version_id,
            **more,
        },
    )


def versions_in(
    events: Iterable[dg.EventLogEntry], tables: Mapping[dg.AssetKey, str]
) -> dict[str, str]:
    """The version that the events have materialised, for each of these assets' tables."""
    found = filter(None, (event.asset_materialization for event in events))
    return {
        tables[made.asset_key]: str(made.metadata["version"].value)
        for made in found
        if made.asset_key in tables
    }


def check_outcome(step: Step, check: Check, version: Version, names: Namespace) -> dict[str, Any]:
    """The outcome of a check on a version, as the arguments of Dagster's event."""
    failures = check.failures(version.findings)
    is_error = (failures[0] if failures else check).level == "error"
    metadata = {"month": str(version.month), "check": dg.MetadataValue.md(check.description)}
    if failures:
        metadata["failed"] = ", ".join(sorted({finding.check_name for finding in failures}))
    return {
        "passed": not failures,
        "asset_key": names.key(step.outputs[0].name),
        "check_name": check.name,
        "severity": dg.AssetCheckSeverity.ERROR if is_error else dg.AssetCheckSeverity.WARN,
        "description": "\n".join(finding.describe() for finding in failures) or None,
        "metadata": metadata,
    }


def _as_list(findings: Sequence[Finding]) -> str:
    """Markdown in which users' names stay text. A message's further lines are shown as code."""
    items = []
    for finding in findings:
        first, *to_paste = finding.describe().splitlines()
        items.append(f"- **{finding.level}** {as_text(first)}")
        if to_paste:
            items += ["", *(f"      {line}" for line in to_paste), ""]
    return "\n".join(items)
