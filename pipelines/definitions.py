"""The code location that `workspace.yaml` loads, for CROSSCRED_PROJECT or the current folder."""

from crosscred.config import Project
from crosscred.pipelines._definitions import build_definitions

definitions = build_definitions(Project.load())
