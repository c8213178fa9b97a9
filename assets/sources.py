"""The user's tables, validated, as they were known on the month's last day."""

from pathlib import Path

from crosscred import sources
from crosscred.assets.engine._markdown import as_text
from crosscred.assets.engine._python_step import Errors, monthly_asset
from crosscred.assets.engine._sharding import Kind
from crosscred.config import Ingestion
from crosscred.core import Findings, Month
from crosscred.schema import INPUTS

_COUNTS = ["rows_in", "rows_accepted", "rows_rejected"]
_LISTED_FILES = 100


def _describe_source(tables: sources.Tables, name: str) -> dict[str, float | str]:
    """The files of one table, and their rows read, used and rejected. The summary has all files."""
    files = tables.source_summary
    if name != "source_summary":
        if (table := name.removeprefix("yearly_")) not in INPUTS:
            return {}
        files = files[files["table_name"] == table]
    lines = [
        f"| {as_text(source)} | {read:,} | {used:,} | {rejected:,} |"
        for source, read, used, rejected in files[["source", *_COUNTS]].to_numpy()[:_LISTED_FILES]
    ]
    if len(files) > _LISTED_FILES:
        lines.append(f"| {len(files) - _LISTED_FILES:,} more, in marts.source_summary | | | |")
    heading = ["| File | Read | Used | Rejected |", "|---|--:|--:|--:|"]
    return {
        **{count: int(files[count].sum()) for count in _COUNTS},
        "files": "\n".join([*heading, *lines]) if lines else "None has rows by the month's end.",
    }


@monthly_asset(
    Kind.GLOBAL,
    errors=Errors.STOP_DOWNSTREAM,
    describe_each=_describe_source,
    fingerprint=sources.fingerprint,
)
def ingest(folder: Path, settings: Ingestion, month: Month, findings: Findings) -> sources.Tables:
    """Every input row known by the month's last day: accepted, or rejected with its reason."""
    return sources.read(folder, settings, month, findings)
