"""What the commands share: their common options, and the two output streams."""

import re
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

ProjectOption = Annotated[
    Path | None,
    typer.Option(
        "--project",
        metavar="DIR",
        help="The project folder. Default: CROSSCRED_PROJECT, else the current folder.",
    ),
]
MonthOption = Annotated[
    str | None,
    typer.Option("--month", metavar="YYYY-MM", help="Default: the last complete month."),
]
PublishedMonthOption = Annotated[
    str | None,
    typer.Option("--month", metavar="YYYY-MM", help="Default: the newest published month."),
]

# Markup is off, so that a user's [brackets] are printed as they are. Paths are never broken.
out = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
"""Results."""
progress = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=True)
"""Progress and errors."""


def print_lines(*lines: str, style: str | None = None) -> None:
    """Print results that hold users' text, without any character that would steer a terminal."""
    for line in lines:
        out.print(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line), style=style)


def print_message(message: str) -> None:
    """Print a finding or an error. Its line breaks stay, since it may give lines to paste."""
    print_lines(*message.split("\n"))
