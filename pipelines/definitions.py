"""The code location that `workspace.yaml` loads, for CROSSCRED_PROJECT or the current folder."""

import gc
import os

from crosscred.config import CONFIG_NAME, Config, Project
from crosscred.pipelines._definitions import build_definitions


def _project() -> Project:
    """Where none is named or found, as in a checkout, the one that `crosscred demo` makes."""
    folder = Project.locate()
    if os.environ.get("CROSSCRED_PROJECT") or (folder / CONFIG_NAME).exists():
        return Project.load(folder)
    demo = folder / "demo"
    return Project.load(demo) if (demo / CONFIG_NAME).exists() else Project(demo, Config())


definitions = build_definitions(_project())
gc.freeze()  # or each full collection in a run walks through all of Dagster's objects
