"""Why a customer has a score."""

import typer

commands = typer.Typer()
