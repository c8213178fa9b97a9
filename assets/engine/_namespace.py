"""The names that a book's assets, ops and resource have in Dagster."""

from dataclasses import dataclass

import dagster as dg

from crosscred.assets.engine._step import Step

_MARTS = "marts."


@dataclass(frozen=True)
class Namespace:
    """Keeps one book's names apart from another's, and from those of the host's own assets.

    Attributes:
        prefix: Goes before every asset key, group and name.
        resource_key: The key of the book's `ProjectResource`.
    """

    prefix: tuple[str, ...] = ()
    resource_key: str = "project"

    def name(self, plain: str) -> str:
        """The name of an op, a job, a schedule or a sensor."""
        return "_".join([*self.prefix, plain.replace(".", "__")])

    def key(self, table: str) -> dg.AssetKey:
        """The key that users know: `marts.campaign` is the asset marts/campaign."""
        return dg.AssetKey([*self.prefix, *table.split(".")])

    def built_key(self, table: str) -> dg.AssetKey:
        """The key of the asset that builds a table. A mart has its usual key once published."""
        if table.startswith(_MARTS):
            return self.key(f"unpublished.{table.removeprefix(_MARTS)}")
        return self.key(table)


def is_mart(step: Step) -> bool:
    """Whether the step's one table is shown to SQL by a release."""
    return step.name.startswith(_MARTS)
