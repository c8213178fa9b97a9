"""Bringing in one's own data."""

import typer

commands = typer.Typer()
