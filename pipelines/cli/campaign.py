"""Getting the campaign out, and trying others."""

import typer

commands = typer.Typer()
