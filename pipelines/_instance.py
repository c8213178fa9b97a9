"""The Dagster instance in which a project's runs are recorded."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout

from crosscred.config import Project
from crosscred.files import replacing

_SETTINGS = """\
# Dagster's settings for this project. They are yours to change.
telemetry:
  enabled: false
nux:
  enabled: false
concurrency:
  runs:
    max_concurrent_runs: 2
"""


def dagster_home(project: Project) -> Path:
    """DAGSTER_HOME if that is set, else `.dagster` in the project, which is made if missing."""
    if chosen := os.environ.get("DAGSTER_HOME"):
        return Path(chosen)
    home = project.folder / ".dagster"
    home.mkdir(exist_ok=True)
    with FileLock(home / "setup.lock"):
        if not (home / "dagster.yaml").exists():
            with replacing(home / "dagster.yaml") as draft:
                draft.write_text(_SETTINGS, encoding="utf-8")
    return home


def open_instance(project: Project) -> dg.DagsterInstance:
    """Open it, and mark as failed the runs whose process is gone: they would fill the queue."""
    home = dagster_home(project)
    with FileLock(home / "setup.lock"):  # two first runs would both create Dagster's tables
        instance = dg.DagsterInstance.from_config(str(home))
        for path in (home / "running").glob("*.lock"):
            with suppress(Timeout, PermissionError), FileLock(path, blocking=False):
                run = instance.get_run_by_id(path.stem)
                if run is not None and not run.is_finished:
                    instance.report_run_failed(run, "The process of this run was killed.")
                path.unlink(missing_ok=True)
    return instance


@contextmanager
def showing_life(instance: dg.DagsterInstance, run_id: str) -> Iterator[None]:
    """Hold a lock for as long as a run goes on. The system releases it if the process is killed."""
    with FileLock(Path(instance.root_directory, "running", f"{run_id}.lock")):
        yield
