"""Simulated books to try crosscred on."""

import typer

commands = typer.Typer()
