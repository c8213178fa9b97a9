"""The commands `refresh` and `backfill`."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from crosscred import warehouse
from crosscred.config import Project
from crosscred.core import ConfigError, CrosscredError, DataError, Month, counted, listed
from crosscred.pipelines.cli._console import MonthOption, ProjectOption, out, progress

commands = typer.Typer()


@commands.command()
def refresh(
    month: MonthOption = None,
    folder: ProjectOption = None,
    accept: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CHECK", help="Let the month pass this check, on record. May be repeated."
        ),
    ] = None,
) -> None:
    """Compute one month, check it and publish it."""
    project = _load(folder, month)
    refresh_month(project, project.month(month), accept or ())


@commands.command()
def backfill(
    first: Annotated[str, typer.Option("--from", metavar="YYYY-MM", help="The first month.")],
    last: Annotated[
        str | None,
        typer.Option("--to", metavar="YYYY-MM", help="Default: the last complete month."),
    ] = None,
    folder: ProjectOption = None,
) -> None:
    """Refresh a range of months, going on past a bad one.

    To resume, run it again: what is stored and unchanged is not computed twice.
    """
    project = _load(folder, first)
    months = project.month(first).until(project.month(last))
    if not months:
        raise ConfigError(f"--from {first} is after --to {project.month(last)}.")
    failed = []
    for month in months:
        try:
            _run(project, month)
        except DataError as error:
            failed.append(month)
            out.print(f"{month}  failed. {error}")
        else:
            store = warehouse.open(project)
            release = store.release(month)
            out.print(f"{month}  release {release.release_id}")
            for finding in warehouse.already_sent(store, release):
                out.print(finding.message, style="yellow")
    if failed:
        raise DataError(
            f"{len(failed)} of {counted(len(months), 'month')} failed: {listed(failed, 24)}. "
            "Mend the cause, and run the same command again."
        )


def refresh_month(project: Project, month: Month, accept: Sequence[str] = ()) -> None:
    """Refresh a month, letting these checks pass, and print what came of it."""
    from crosscred.pipelines.cli._summary import print_summary

    try:
        _run(project, month, accept)
    except DataError as error:
        index = project.report_path(month).with_name("index.html")
        raise DataError(f"{error}\nThe refresh of {month} stopped. Reports: {index}") from None
    print_summary(project, month)


def _load(folder: Path | None, month: str | None) -> Project:
    from crosscred.pipelines._notices import telling_of_errors

    with telling_of_errors(Project.locate(folder), month, is_command=True):
        return Project.load(folder)


def _run(project: Project, month: Month, accept: Sequence[str] = ()) -> None:
    from crosscred.pipelines._notices import tell_of_run, telling_of_errors

    with _showing_steps(month), telling_of_errors(project.folder, str(month), is_command=True):
        from crosscred.pipelines._failures import INTERRUPTED
        from crosscred.pipelines._running import run_month

        run_id, failure = run_month(project, month, accept)
    if failure is not None and failure.exit_status == INTERRUPTED:
        progress.print(failure.message)
        raise typer.Exit(INTERRUPTED)
    try:
        tell_of_run(project, str(month), run_id, failure.explanation if failure else None)
    except CrosscredError as error:
        progress.print(f"Warning: {error}", style="yellow")
    if failure is not None:
        error_type = ConfigError if failure.exit_status == ConfigError.exit_status else DataError
        raise error_type(f"{failure.explanation}\n{failure.traceback}".strip())


@contextmanager
def _showing_steps(month: Month) -> Iterator[None]:
    """Show the current step beside a spinner, or in a log as a line for each group of steps."""
    shown: set[str] = set()

    class ProgressHandler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            group = getattr(record, "group", None)
            if group is None:
                progress.print(record.getMessage(), style="yellow")
            elif progress.is_terminal:
                spinner.update(f"{month}: {record.getMessage()}")
            elif group not in shown:
                shown.add(group)
                progress.print(f"{month}: {group}")

    logger, handler = logging.getLogger("crosscred.progress"), ProgressHandler()
    logger.setLevel(logging.INFO)
    with progress.status(f"{month}: starting") as spinner:
        logger.addHandler(handler)
        try:
            yield
        finally:
            logger.removeHandler(handler)
