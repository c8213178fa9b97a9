"""The Dagster instance in which a project's runs are recorded."""

import importlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dagster as dg
import yaml
from filelock import FileLock

from crosscred.assets import fail_killed_runs
from crosscred.config import Project
from crosscred.core import ConfigError, StorageError
from crosscred.files import replacing

_HOME = "DAGSTER_HOME"
_SETTINGS = Path(__file__).with_name("dagster.yaml")


@contextmanager
def open_instance(project: Project) -> Iterator[dg.DagsterInstance]:
    """Open the instance in DAGSTER_HOME. If that is unset, it is the project's `.dagster`."""
    chosen = os.environ.get(_HOME)
    if chosen and not Path(chosen).is_dir():
        raise ConfigError(f"{_HOME} is {chosen}, which is no folder. Make it, or unset {_HOME}.")
    os.environ[_HOME] = chosen or str(project.folder / ".dagster")
    try:
        with _prepare(Path(os.environ[_HOME])) as instance:
            yield instance
    finally:
        if not chosen:
            del os.environ[_HOME]


def _prepare(home: Path) -> dg.DagsterInstance:
    try:
        with FileLock(home / "crosscred.lock"):  # two first runs would both make Dagster's tables
            if not (home / _SETTINGS.name).exists():
                with replacing(home / _SETTINGS.name) as draft:
                    draft.write_bytes(_SETTINGS.read_bytes())
            # Dagster reads this path as a pattern, and so misses a file in a folder like [old].
            instance = dg.DagsterInstance.local_temp(str(home), _settings(home / _SETTINGS.name))
            fail_killed_runs(instance)
    except OSError as error:
        raise StorageError(f"Dagster's folder {home} cannot be used: {error}") from None
    return instance


def _settings(path: Path) -> dict[str, Any]:
    """Read dagster.yaml. If its class for compute logs has left Dagster, take that section out."""
    settings: dict[str, Any] = yaml.safe_load(path.read_bytes()) or {}
    named = settings.get("compute_logs") or {}
    if named.get("module", "").startswith("dagster._"):
        try:
            getattr(importlib.import_module(named["module"]), named["class"])
        except (ImportError, AttributeError):
            del settings["compute_logs"]
            with replacing(path) as draft:
                draft.write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
    return settings
