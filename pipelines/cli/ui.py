"""The command `ui`, which starts Dagster's UI and daemon."""

import os
import signal
import socket
import subprocess
import sys
from typing import Annotated

import typer

from crosscred.config import Project
from crosscred.core import ConfigError
from crosscred.pipelines.cli._console import ProjectOption, progress

commands = typer.Typer()

_LOOPBACK = "127.0.0.1"


@commands.command()
def ui(
    port: Annotated[int, typer.Option(min=1, max=65535)] = 3000, folder: ProjectOption = None
) -> None:
    """Serve Dagster's UI on this machine, and run the schedule."""
    from crosscred.assets import Graph
    from crosscred.pipelines._instance import open_instance
    from crosscred.pipelines._notices import telling_of_errors

    with telling_of_errors(Project.locate(folder)):
        project = Project.load(folder)
        Graph.of(project.folder)  # a wrong model gets its message here, not a page of the UI's log
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except OSError:
        raise ConfigError(f"Port {port} is in use. Choose another with --port.") from None
    with open_instance(project):  # it sets DAGSTER_HOME
        environment = dict(os.environ, CROSSCRED_PROJECT=str(project.folder))
    if "[" in environment["DAGSTER_HOME"]:
        raise ConfigError(
            f"Dagster's UI cannot read its settings in {environment['DAGSTER_HOME']}, because the "
            "path has a [. Rename the folder, or set DAGSTER_HOME to another."
        )
    environment["DAGSTER_DISABLE_TELEMETRY"] = "1"
    command = [sys.executable, "-W", "ignore:Function `dev_command`", "-m", "dagster", "dev"]
    command += ["--host", _LOOPBACK, "--port", str(port)]
    command += ["--module-name", "crosscred.pipelines.definitions", "--log-level", "warning"]
    progress.print(f"Dagster's UI starts at http://{_LOOPBACK}:{port}. Ctrl-C stops it.")
    os.chdir(project.folder)
    if sys.platform != "win32":
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # if it is ignored, Dagster ignores SIGTERM
        os.execve(sys.executable, command, environment)  # signals then reach Dagster itself
    raise typer.Exit(subprocess.call(command, env=environment))
