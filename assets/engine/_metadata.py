"""What Dagster shows of a step: groups, specs, materialisations and checks. No customers' rows."""

from collections.abc import Sequence

import dagster as dg

from crosscred.assets.engine._markdown import as_text
from crosscred.assets.engine._sql_step import SqlStep
from crosscred.assets.engine._step import Check, Output, Step
from crosscred.core import Finding
from crosscred.warehouse import Version

_WITHIN = {
    "territories": "experience",
    "backtests": "credibility",
    "claim_scores": "credibility",
    "pricing": "economics",
    "staging": "publication",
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


def group_name(stage: str) -> str:
    """The stage's group, such as `campaign` or `economics/pricing`."""
    return f"{_WITHIN[stage]}/{stage}" if stage in _WITHIN else stage


def group_tags(stage: str, step: str) -> dict[str, str]:
    """The tag by which a selection still finds the group that an asset had in release 0.1."""
    former = _FORMER_GROUP_OF_STEP.get(step, _FORMER_GROUP_OF_STAGE.get(stage, stage))
    return {"former_group": former}


def asset_key(table: str) -> dg.AssetKey:
    """`marts.campaign` is the asset marts/campaign."""
    return dg.AssetKey(table.split("."))


def asset_spec(step: Step, output: Output) -> dg.AssetSpec:
    """The asset of one table."""
    columns = [dg.TableColumn(c.name, c.kind, c.description) for c in output.columns]
    is_sql = isinstance(step, SqlStep)
    return dg.AssetSpec(
        asset_key(output.name),
        deps=map(asset_key, step.inputs),
        description=output.description,
        group_name=group_name(step.group),
        tags=group_tags(step.group, step.name),
        kinds={"sql" if is_sql else "pandas"},
        metadata={"dagster/column_schema": dg.TableSchema(columns)},
    )


def check_spec(step: Step, check: Check) -> dg.AssetCheckSpec:
    """One check, on the step's first table."""
    return dg.AssetCheckSpec(
        check.name,
        asset=asset_key(step.outputs[0].name),
        description=check.description,
        blocking=step.is_blocking and check.level == "error",
    )


def materialisation(
    version: Version, was_stored: bool, seconds: float
) -> dg.MaterializeResult[None]:
    """The event for a version."""
    metadata = {
        name: dg.MetadataValue.md(value) if isinstance(value, str) else value
        for name, value in version.summary.items()
    }
    if version.findings:
        metadata["findings"] = dg.MetadataValue.md(_as_list(version.findings))
    return dg.MaterializeResult(
        asset_key=asset_key(version.table_name),
        data_version=dg.DataVersion(version.version_id),
        metadata={
            **metadata,
            "dagster/partition_row_count": version.row_count,
            "version": version.version_id,
            "is_unchanged": was_stored,
            "seconds": round(seconds, 2),
        },
    )


def version_in(event: dg.EventLogEntry) -> tuple[str, str] | None:
    """The table and the version that a materialisation event tells of, if it is a table's."""
    found = event.asset_materialization
    if found is None or "version" not in found.metadata:
        return None
    return ".".join(found.asset_key.path), str(found.metadata["version"].value)


def check_result(step: Step, check: Check, version: Version) -> dg.AssetCheckResult:
    """The outcome of a check on a version."""
    failures = check.failures(version.findings)
    is_error = check.level == "error"
    return dg.AssetCheckResult(
        passed=not failures,
        asset_key=asset_key(step.outputs[0].name),
        check_name=check.name,
        severity=dg.AssetCheckSeverity.ERROR if is_error else dg.AssetCheckSeverity.WARN,
        description="\n".join(finding.describe() for finding in failures) or None,
        metadata={"month": str(version.month), "check": dg.MetadataValue.md(check.description)},
    )


def _as_list(findings: Sequence[Finding]) -> str:
    """Markdown in which users' names stay text. A message's further lines are shown as code."""
    items = []
    for finding in findings:
        first, *to_paste = finding.describe().splitlines()
        items.append(f"- **{finding.level}** {as_text(first)}")
        if to_paste:
            items += ["", *(f"      {line}" for line in to_paste), ""]
    return "\n".join(items)
