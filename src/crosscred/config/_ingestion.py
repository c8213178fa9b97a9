"""The part of the settings on which reading the sources depends."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

from crosscred.config._sources import Sources, ValidationSettings
from crosscred.core import POSTCODE
from crosscred.experience import PERIL

if TYPE_CHECKING:
    from crosscred.config._config import Config

RATED_TABLES = ("policies", "experience", "customers")
"""The tables that may hold a rating factor."""


class NamedFactor(NamedTuple):
    """A user's column, the key that names it, and the tables in which it may be."""

    name: str
    key: str
    tables: tuple[str, ...]


@dataclass(frozen=True)
class Ingestion:
    """The settings that the validated tables depend on, and that their versions record.

    Attributes:
        sources: Where the tables are.
        validation: How their rows are judged.
        products: Those that have a section.
        supplied_products: Those of the supplied credibility parameters.
        channels: Those that have a section.
        columns: By key, the user's columns that it names. No others are read.
        tables: By the same keys, the tables in which those may be.
        modelled: The columns that enter a regression.
        categorical: The columns whose values are levels, even if they look like numbers.
        has_territories: Whether the areas' positions are needed.
        timezone: Where a query's moments in time fall on their days.
    """

    sources: Sources
    validation: ValidationSettings
    products: tuple[str, ...]
    supplied_products: tuple[str, ...]
    channels: tuple[str, ...]
    columns: Mapping[str, tuple[str, ...]]
    tables: Mapping[str, tuple[str, ...]]
    modelled: tuple[str, ...]
    categorical: tuple[str, ...]
    has_territories: bool
    timezone: str = "UTC"

    @classmethod
    def of(cls, config: "Config") -> Self:
        """Take the names from the other sections, and leave their numbers."""
        models = [*config.products.values(), config.take_up, config.retention]
        modelled = {name for model in models for name in model.factors}
        unzoned = (*config.take_up.factors, *config.retention.factors)
        if config.territories.enabled and POSTCODE not in unzoned:
            modelled.discard(POSTCODE)  # zones replace it
        categorical = {name for model in models for name in model.categorical}
        keys = {lookup.key for lookup in config.sources.lookups}
        uses = [use for use in _uses(config) if use[1]]
        supplied = config.credibility.parameters
        return cls(
            sources=config.sources,
            validation=config.validation,
            products=tuple(sorted(config.products)),
            supplied_products=tuple(sorted(supplied.products if supplied else ())),
            channels=tuple(sorted(config.channels)),
            columns={key: tuple(sorted(set(names))) for key, names, _ in uses},
            tables={key: tables for key, _, tables in uses},
            modelled=tuple(sorted(modelled)),
            categorical=tuple(sorted({POSTCODE, *categorical, *(keys - modelled)})),
            has_territories=config.territories.enabled,
            timezone=config.schedule.timezone,
        )

    @property
    def factors(self) -> list[NamedFactor]:
        """Every use of a user's column."""
        return [
            NamedFactor(name, key, self.tables[key])
            for key, names in sorted(self.columns.items())
            for name in names
        ]

    @property
    def named_products(self) -> tuple[str, ...]:
        """Every product that the settings name."""
        return (*self.products, *self.supplied_products)


def _uses(config: "Config") -> Iterator[tuple[str, tuple[str, ...], tuple[str, ...]]]:
    """Each key that can name columns, with those that it names and the tables to look in."""
    for product, settings in config.products.items():
        yield f"products.{product}.factors", settings.factors, RATED_TABLES
        yield f"products.{product}.eligible", tuple(settings.eligible), ("customers",)
        own = tuple(name for name in settings.cost_only if name != PERIL)
        yield f"products.{product}.cost_only", own, ("claims",)
    yield "take_up.factors", config.take_up.factors, ("customers",)
    yield "retention.factors", config.retention.factors, ("renewals", "customers")
    if config.territories.enabled:
        yield "territories.enabled", (POSTCODE,), RATED_TABLES
        if third_axis := config.territories.to_method().third_axis:
            yield "territories.third_axis", (third_axis,), ("areas",)
