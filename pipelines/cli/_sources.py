"""The commands that bring in a user's data: `init` and `check`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crosscred import files, sources
from crosscred.config import CONFIG_NAME, Ingestion, Project
from crosscred.core import ConfigError, DataError, Month, counted, factor_name, listed
from crosscred.pipelines.cli._console import (
    MonthOption,
    ProjectOption,
    out,
    print_lines,
    print_message,
)

if TYPE_CHECKING:
    import pandas as pd

    from crosscred.sources import Inspection, Reading

commands = typer.Typer()

_ROWS_SHOWN = 3


@commands.command()
def init(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="Default: the project folder.")
    ] = None,
    project: ProjectOption = None,
) -> None:
    """Start a project, and propose its sources from the files there."""
    folder = Project.locate(folder or project)
    proposals, passed_over = sources.propose(folder)
    is_new = not (folder / CONFIG_NAME).exists()
    written = sources.start_project(folder, proposals, passed_over) if is_new else []
    for line in passed_over:
        print_message(f"Passed over: {line}")
    if proposals:
        out.print("From the files' headers and values, these sources are proposed:\n")
        print_message(f"{sources.describe_proposals(proposals)}\n")
    if not is_new:
        raise ConfigError(f"{folder / CONFIG_NAME} exists already, so nothing was written.")
    for path in written:
        print_lines(f"Wrote {path}")
    step = "Check the proposal" if proposals else "Fill policies and claims, or experience"
    if questions := sources.list_questions(folder):
        step = f"Answer the {counted(len(questions), 'line')} marked QUESTION in it"
    options = "" if folder == Project.locate() else f" --project {shlex.quote(str(folder))}"
    if proposals and proposals[0].last_month:
        options += f" --month {proposals[0].last_month}"
    print_lines(f"{step}, then run: crosscred check{options}")


@commands.command()
def check(
    project: ProjectOption = None,
    month: MonthOption = None,
    rejected: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write all rejected rows to a CSV, xlsx or Parquet file."
        ),
    ] = None,
) -> None:
    """Validate the settings and sources. Shows how each file is read, and stores nothing."""
    from crosscred.schema import TABLES

    loaded = Project.load(project)
    as_of = loaded.month(month)
    if rejected:
        sources.protect(loaded, rejected)
    inspection = sources.inspect(loaded.folder, Ingestion.of(loaded.config), as_of)
    problems = inspection.tables.rejected_rows
    for reading in inspection.readings:
        _print_reading(reading, inspection, as_of)
        _print_problems(_rows_about(reading, problems))
        out.print()
    if beside := [path.name for path in sources.files_beside(loaded)]:
        print_lines(f"Beside the sources, and not read: {listed(beside, 20)}", "")
    if rejected:
        files.write(TABLES["rejected_rows"].to_arrow(problems), rejected)
        print_lines(f"Wrote {counted(len(problems), 'problem')} to {rejected}.")
    errors = []
    for finding in inspection.findings:
        if finding.level == "error":
            errors.append(finding.describe())
        else:
            print_message(f"{finding.level.capitalize()}: {finding.describe()}")
    inspection.require_usable()
    if errors:
        raise DataError("\n".join([f"A refresh of {as_of} would stop.", *errors]))
    out.print(f"The settings and the sources are fit for a refresh of {as_of}.")
    out.print("The refresh itself goes on to check the feed, the fit and your SQL models.")


def _rows_about(reading: "Reading", table: "pd.DataFrame") -> "pd.DataFrame":
    return table[(table["table_name"] == reading.table) & (table["source"] == reading.source)]


def _print_reading(reading: "Reading", inspection: "Inspection", month: Month) -> None:
    counts = _rows_about(reading, inspection.tables.source_summary)
    accepted, rejected = counts["rows_accepted"].sum(), counts["rows_rejected"].sum()
    rows = f"{reading.rows:,}: {accepted:,} accepted, {rejected:,} rejected"
    if reading.later_rows:
        rows += f", {reading.later_rows:,} not known by {month.last_day}"
    if reading.valued_later:
        rows += f" ({reading.valued_later:,} only because their valuation_date is later)"
    names = {factor_name(name): header for name, header in reading.headers.items()}
    columns = [name if name == header else f"{name} = {header!r}" for name, header in names.items()]
    lines = {
        "read as": ", ".join(reading.form),
        "columns": ", ".join(columns),
        "not used": listed(reading.unused, 20),
        "rows": rows,
        "products": listed(reading.products, 20),
        "dates": " to ".join(map(str, reading.span or ())),
    }
    print_lines(f"{reading.table}: {reading.source}", style="bold")
    for label, text in lines.items():
        if text:
            print_lines(f"  {label:<9} {text}")


def _print_problems(problems: "pd.DataFrame") -> None:
    """Print every kind of problem, each with its first rows."""
    kinds = problems.fillna({"column_name": "", "value": ""}).groupby(
        ["column_name", "reason"], sort=False
    )
    for (column, reason), rows in kinds:
        for row in rows.head(_ROWS_SHOWN).itertuples():
            cell = f", {column}" if column else ""
            if row.value:
                cell += f" {row.value!r}"
            print_lines(f"  {row.source}, row {row.row_number}{cell}: {reason}")
        if (more := len(rows) - _ROWS_SHOWN) > 0:
            print_lines(
                f"  ... and {counted(more, 'more row')} like it; --rejected FILE lists all."
            )
