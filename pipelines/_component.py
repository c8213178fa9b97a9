"""A project's definitions from a defs.yaml."""

from pathlib import Path

import dagster as dg
from pydantic import Field

from crosscred.pipelines._definitions import build_definitions


class CrosscredComponent(dg.Component, dg.Model, dg.Resolvable):
    """A crosscred project: its monthly assets, their job, its schedule and its sensors."""

    folder: str = Field(description="The folder with crosscred.toml, from that of this file.")
    key_prefix: str | None = Field(default=None, description="Goes before every key and name.")
    upstream: dict[str, list[str]] | None = Field(
        default=None, description="For a source such as policies, the assets that it depends on."
    )

    def build_defs(self, context: dg.ComponentLoadContext) -> dg.Definitions:
        """Return what `build_definitions` does."""
        here = context.path if context.path.is_dir() else context.path.parent
        folder = here / Path(self.folder).expanduser()
        return build_definitions(folder, key_prefix=self.key_prefix, upstream=self.upstream)
