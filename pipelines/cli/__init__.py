"""The command line. Commands import what is slow to load only when they run."""

import sys

import typer

from crosscred.errors import CrosscredError
from crosscred.pipelines.cli import campaign, examples, explain, intake, months, query, ui, versions
from crosscred.pipelines.cli._shell import progress

app = typer.Typer(
    help="Which customers to offer which further product, by multivariate credibility.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (examples, intake, months, ui, query, explain, campaign, versions):
    app.add_typer(module.commands)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A mistake of the user's becomes one message and an exit status."""
    try:
        app(arguments, prog_name="crosscred")
    except CrosscredError as error:
        progress.print(f"Error: {error}", style="red")
        sys.exit(error.exit_status)
