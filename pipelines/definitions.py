"""The code location that `workspace.yaml` loads, for CROSSCRED_PROJECT or the current folder."""

import gc
import os

from crosscred.config import CONFIG_NAME, Config, Project
from crosscred.pipelines._definitions import standalone_definitions
from crosscred.pipelines._notices import telling_of_errors


def _project() -> Project:
    """The project that is named or found; else, as in a checkout, that of `crosscred demo`."""
    folder = Project.locate()
    if os.environ.get("CROSSCRED_PROJECT") or (folder / CONFIG_NAME).exists():
        return Project.load(folder)
    demo = folder / "demo"
    return Project.load(demo) if (demo / CONFIG_NAME).exists() else Project(demo, Config())


with telling_of_errors(Project.locate()):
    definitions = standalone_definitions(_project())
gc.freeze()  # or each full collection in a run walks through all of Dagster's objects
