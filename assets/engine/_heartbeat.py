"""A lock that each run holds, which tells a killed run from one that still goes on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout

from crosscred.assets.engine._runs import UNDER_WAY, silent_seconds

_KILLED = "The process of this run was killed."
_MAX_SECONDS_WITHOUT_STEP = 180

_held: set[Path] = set()


@contextmanager
def heartbeat(instance: dg.DagsterInstance, run_id: str) -> Iterator[None]:
    """Hold the run's lock, unless this process does. A kill leaves its file behind, unlocked."""
    path = _folder(instance) / f"{run_id}.lock"
    if path in _held:
        yield
        return
    with FileLock(path):
        _held.add(path)
        try:
            yield
        finally:
            _held.remove(path)
            with suppress(OSError):  # Windows, which removes the file when it is unlocked
                path.unlink()


def fail_killed_runs(
    instance: dg.DagsterInstance, is_one_process: Callable[[dg.DagsterRun], bool] = lambda _: False
) -> None:
    """Mark killed runs as failed. Each would otherwise keep its place in the queue for ever.

    A run that the daemon launches holds its lock only from its first step to its last. Outside
    that time, silence gives it away, if `is_one_process` says that it waits for no worker.
    """
    for path in _folder(instance).glob("*.lock"):
        with suppress(Timeout), FileLock(path).acquire(blocking=False):
            run = instance.get_run_by_id(path.stem)
            if run is not None and not run.is_finished:
                instance.report_run_failed(run, _KILLED)
            with suppress(OSError):
                path.unlink()
    for run in instance.get_runs(dg.RunsFilter(statuses=list(UNDER_WAY))):
        if _has_stalled(instance, run) and is_one_process(run):
            instance.report_run_failed(run, _KILLED)


def _has_stalled(instance: dg.DagsterInstance, run: dg.DagsterRun) -> bool:
    if (_folder(instance) / f"{run.run_id}.lock").exists():
        return False
    if silent_seconds(instance, run) < _MAX_SECONDS_WITHOUT_STEP:
        return False
    if run.status is dg.DagsterRunStatus.STARTING:  # another launcher may be waiting for a machine
        return isinstance(instance.run_launcher, dg.DefaultRunLauncher)
    # A long step may be at work on another machine, whose lock does not show here.
    return all(step.end_time for step in instance.get_run_step_stats(run.run_id))


def _folder(instance: dg.DagsterInstance) -> Path:
    return Path(instance.root_directory, "running")
