"""The command `query`, which reads the marts with SQL."""

from typing import Annotated, Literal

import typer

from crosscred import warehouse
from crosscred.config import Project
from crosscred.pipelines.cli._console import ProjectOption

commands = typer.Typer()


@commands.command()
def query(
    sql: Annotated[str, typer.Argument(metavar="SQL", help="One SELECT.")],
    form: Annotated[Literal["table", "csv", "json"], typer.Option("--format")] = "table",
    release: Annotated[
        str | None, typer.Option(metavar="ID", help="Read this release, not the current ones.")
    ] = None,
    folder: ProjectOption = None,
) -> None:
    """Run read-only SQL. marts.X is the newest month, and history.X has every month."""
    from crosscred.pipelines.cli import _tables

    rows = warehouse.open(Project.load(folder)).query(sql, release)
    show = {"table": _tables.print_table, "csv": _tables.print_csv, "json": _tables.print_json}
    show[form](rows)
