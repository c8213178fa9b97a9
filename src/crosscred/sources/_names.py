"""The names of products and factors: one spelling each, and the same in data and settings."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from crosscred.config import CONFIG_NAME, Config
from crosscred.errors import ConfigError, CrosscredError, DataError, suggest
from crosscred.factors import DERIVED, POSTCODE, factor_column
from crosscred.findings import Findings
from crosscred.sources._limits import MAX_LEVELS, MAX_PRODUCTS, MAX_YEARS
from crosscred.sources._reading import Reading
from crosscred.sources._request import nearest
from crosscred.sources._rows import Rows
from crosscred.wording import listed

_RATED_TABLES = ("policies", "experience", "customers")
_ENOUGH_CUSTOMERS = 100
_ID_NAME = r"(?i)(.*[\W_])?(id|no|nr|number|key)"


class NamedFactor(NamedTuple):
    """A user's column, the key that names it, and the tables in which it may be."""

    name: str
    key: str
    tables: tuple[str, ...]


def named_factors(config: Config) -> Iterator[NamedFactor]:
    """Every use of a user's column in the settings. Only these columns are read."""
    for product, own in config.products.items():
        for name in own.factors:
            yield NamedFactor(name, f"products.{product}.factors", _RATED_TABLES)
        for name in own.eligible:
            yield NamedFactor(name, f"products.{product}.eligible", ("customers",))
    for name in config.take_up.factors:
        yield NamedFactor(name, "take_up.factors", ("customers",))
    for name in config.retention.factors:
        yield NamedFactor(name, "retention.factors", ("renewals", "customers"))
    if config.territories.enabled:
        yield NamedFactor(POSTCODE, "territories.enabled", _RATED_TABLES)
        if third_axis := config.territories.third_axis:
            yield NamedFactor(third_axis, "territories.third_axis", ("areas",))


def configured_products(config: Config) -> list[str]:
    """The products that the settings name."""
    supplied = config.credibility.parameters
    return [*config.products, *(supplied.products if supplied else ())]


def unify(tables: Mapping[str, Rows], column: str, configured: Sequence[str]) -> dict[str, Rows]:
    """Spell names that differ only in case one way.

    That is the settings' way, else the way with most lower case in the first table that has it.
    """
    chosen = {name.casefold(): name for name in reversed(configured)}
    unified = dict(tables)
    for table in sorted(tables, key=lambda own: own not in ("policies", "experience")):
        frame = tables[table].accepted
        if column not in frame:
            continue
        found = sorted(frame[column].dropna().unique(), reverse=True)
        spelled = {name: chosen.setdefault(name.casefold(), name) for name in found}
        if any(name != spelling for name, spelling in spelled.items()):
            codes, names = pd.factorize(frame[column])
            respelled = names.map(spelled).array.take(codes, allow_fill=True)
            unified[table] = replace(tables[table], accepted=frame.assign(**{column: respelled}))
    return unified


def find_missing_factors(
    config: Config, readings: Sequence[Reading], joined: Mapping[str, Rows]
) -> Iterable[CrosscredError]:
    """An error for each factor that no source has, and no outside table has brought."""
    outside = [own for own in readings if own.table in ("areas", "lookups")]
    for name, key, tables in named_factors(config):
        column, sources = factor_column(name), [own for own in readings if own.table in tables]
        is_joined = any(column in joined[table].accepted for table in tables)
        is_derived = name in DERIVED and tables == _RATED_TABLES
        if is_joined or is_derived or any(column in own.headers for own in sources):
            continue
        looked_in = listed(dict.fromkeys(own.table for own in sources)) or tables[0]
        cure = suggest(name, {header for own in (*sources, *outside) for header in own.unused})
        if holder := next((own for own in outside if column in own.headers), None):
            needed = next(iter(holder.headers))
            cure = f"{holder.source} has it, but to be joined it needs the column {needed!r} there."
        yield ConfigError(
            f"{CONFIG_NAME}, at {key}: there is no column {name!r} in {looked_in}. {cure}"
        )


def find_missing_products(
    config: Config, cover: pd.DataFrame, readings: Sequence[Reading], findings: Findings
) -> Iterable[CrosscredError]:
    """A configured product without rows is a slip if another is spelled much like it."""
    configured = configured_products(config)
    held = sorted(cover["product"].unique())
    ever = {name.casefold() for own in readings for name in own.products}
    for name in sorted(set(configured) - set(held)):
        alike = nearest(name, [own for own in held if own not in configured], 0.75)
        if alike and name.casefold() not in ever:
            yield ConfigError(
                f"{CONFIG_NAME} names the product {name!r}, which no row has. Did you mean {alike!r}?"
            )
        else:
            (findings.warn if name in config.products else findings.assume)(
                "product_without_rows",
                f"{CONFIG_NAME} names the product {name!r}, but the rows known by the month's end "
                f"have only {listed(held, 12)}. Unless it is new, correct the name or add its source.",
                name,
            )


def find_excess(rows: Rows) -> Iterable[CrosscredError]:
    """An error for too many products or years, and for a product's name that is taken."""
    frame, table = rows.accepted, rows.table.name
    sources = listed(frame["source"].unique())
    products = frame["product"].unique() if "product" in frame else []
    if "all" in products:
        yield DataError(f"{sources}: no product can be named 'all', which totals use. Rename it.")
    if len(products) > MAX_PRODUCTS:
        yield DataError(
            f"{sources}: {table} has {len(products):,} products; the limit is {MAX_PRODUCTS}. "
            "Check that product is the right column, or group them in the extract."
        )
    for column in {"year", "start_date"} & set(frame):
        distinct = frame[column].drop_duplicates()
        if (years := (distinct if column == "year" else distinct.dt.year).nunique()) > MAX_YEARS:
            yield DataError(
                f"{sources}: {column} falls in {years:,} different years; the limit is {MAX_YEARS}. "
                "Check that it is the right column, or leave the oldest rows out."
            )


def find_unfit_factors(
    rows: Rows, modelled: Iterable[str], categorical: frozenset[str]
) -> Iterable[CrosscredError]:
    """An error for each factor that is an id under another name, or has too many levels."""
    frame = rows.accepted
    for name in sorted(set(modelled)):
        if not {factor_column(name), "customer_id"} <= set(frame):
            continue
        values = frame[factor_column(name)].drop_duplicates().dropna()
        has_levels = (
            name in categorical or pd.to_numeric(values[:1000], errors="coerce").isna().any()
        )
        if len(values) < _ENOUGH_CUSTOMERS or not (has_levels or re.fullmatch(_ID_NAME, name)):
            continue
        place = f"{listed(frame['source'].unique())}: the factor {name!r}"
        if name != "postcode" and len(values) >= 0.9 * frame["customer_id"].nunique():
            yield ConfigError(
                f"{place} differs for nearly every customer, like an id. Remove it from factors."
            )
        elif has_levels and len(values) > MAX_LEVELS:
            yield ConfigError(
                f"{place} has {len(values):,} levels; the limit is {MAX_LEVELS:,}. "
                "Group them in the extract, or remove it from factors."
            )
