"""All of a project's sources, from files to validated tables as of a month's last day."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import pandas as pd

from crosscred.config import CONFIG_NAME, Ingestion, Project
from crosscred.core import ConfigError, CrosscredError, DataError, Findings, Month
from crosscred.schema import INPUTS
from crosscred.sources._errors import combine_errors
from crosscred.sources._loading import Loader
from crosscred.sources.audit._audit import audit
from crosscred.sources.audit._questions import find_open_questions
from crosscred.sources.audit._suspicion import Suspicion
from crosscred.sources.audit._warnings import find_lost_zeros, find_no_consent
from crosscred.sources.rules._accounting import judge_rejections, list_rejected, summarise
from crosscred.sources.rules._consistency import (
    find_exceeded_limits,
    find_missing_cover,
    find_missing_factors,
    find_unfit_factors,
)
from crosscred.sources.rules._cover import join_terms
from crosscred.sources.rules._customers import find_consent
from crosscred.sources.rules._tables import judge_tables
from crosscred.sources.shapes._contact_logs import merge_logged
from crosscred.sources.shapes._lookups import join_lookups
from crosscred.sources.shapes._reading import Reading
from crosscred.sources.shapes._rows import LOCATION, Rows
from crosscred.sources.shapes._spellings import unify_levels, unify_names
from crosscred.sources.shapes._valuations import list_valuations, net_claims


class Tables(NamedTuple):
    """The validated tables as of the month's last day. One that was not supplied is empty."""

    policies: pd.DataFrame
    claims: pd.DataFrame
    yearly_experience: pd.DataFrame
    customers: pd.DataFrame
    contacts: pd.DataFrame
    areas: pd.DataFrame
    renewals: pd.DataFrame
    match_rates: pd.DataFrame
    rejected_rows: pd.DataFrame
    source_summary: pd.DataFrame
    valuations: pd.DataFrame = pd.DataFrame()
    merged_ids: pd.DataFrame = pd.DataFrame()


@dataclass(frozen=True)
class Inspection:
    """The result of reading the sources, with whatever went wrong.

    Attributes:
        tables: Complete only if there is no error.
        readings: How each readable source was understood.
        findings: Assumptions, warnings, and what holds back the release.
        error: Everything that keeps the tables from being used at all.
        suspicions: The findings that keys of a source would settle, with those keys.
    """

    tables: Tables
    readings: Sequence[Reading]
    findings: Findings
    error: CrosscredError | None
    suspicions: Sequence[Suspicion] = ()

    def require_usable(self) -> None:
        """Raise the error, if there is one, together with all else that would stop a refresh."""
        if self.error:
            blocking = [
                DataError(finding.message) for finding in self.findings if finding.level == "error"
            ]
            raise combine_errors([self.error, *blocking])


def read(folder: Path, settings: Ingestion, month: Month, findings: Findings) -> Tables:
    """The validated tables.

    Raises:
        DataError: A source is unreadable or ambiguous, or the month has no active customer.
        ConfigError: The settings do not fit the sources.
        TransientError: A database or a store did not answer.
    """
    inspection = inspect(folder, settings, month)
    inspection.require_usable()
    findings += inspection.findings
    return inspection.tables


def inspect(folder: Path, settings: Ingestion, month: Month) -> Inspection:
    """Read and judge everything that can be read, and return what went wrong instead of raising."""
    findings, max_rejected = Findings(), settings.validation.max_rejected
    loader = Loader(folder, settings, month.last_day)
    tables = {table: loader.load(table) for table in INPUTS}
    tables = unify_names(tables, "product", settings.named_products)
    tables = unify_names(tables, "channel", settings.channels)
    tables, lookups, merges = judge_tables(tables, loader.load_lookups(), month.last_day, findings)
    tables, rates = join_lookups(tables, lookups, settings, findings)
    tables = unify_levels(tables, findings)
    errors = loader.errors or [*_check_tables(tables, loader)]
    if not errors:
        tables["claims"] = join_terms(tables["claims"], tables["policies"], findings)
    elif len(tables["claims"].accepted):
        findings.add(
            "claims_not_matched",
            "Claims have not been matched to policies yet. Once no error is left, more may be "
            "rejected.",
        )

    everything = [*tables.values(), *lookups]
    rejected, summary = list_rejected(everything), summarise(everything)
    for cut in _describe_cuts(loader.readings):
        accepting = f"crosscred refresh --month {month} --accept emptied_source"
        findings.add("emptied_source", f"{cut} Or let this month pass: {accepting}")
    judge_rejections(rejected, summary, loader.readings, max_rejected, findings)
    suspicions = audit(loader.finder, loader.readings, tables, month.last_day, findings)
    frames = {name: rows.accepted for name, rows in tables.items()}
    find_no_consent(frames["customers"], settings.validation.consent_values, findings)
    valuations = pd.DataFrame()
    if not errors:
        with_customers = [
            frame for name, frame in frames.items() if name not in ("claims", "areas")
        ]
        find_lost_zeros(with_customers, max_rejected, findings)
        valuations = list_valuations(frames["claims"])
        frames["claims"] = net_claims(frames["claims"], findings)
        frames["contacts"] = merge_logged(frames["contacts"])
        errors = [*find_missing_cover(settings, month, frames, loader.readings, findings)]
    kept = {name: frame.drop(columns=LOCATION) for name, frame in frames.items()}
    kept["yearly_experience"] = kept.pop("experience")
    result = Tables(
        **kept,
        match_rates=rates,
        rejected_rows=rejected,
        source_summary=summary,
        valuations=valuations,
        merged_ids=merges.rename_axis("former_id").reset_index(name="customer_id"),
    )
    find_open_questions(folder, findings, has_errors=bool(errors))
    error = combine_errors(errors) if errors else None
    return Inspection(result, loader.readings, findings, error, suspicions)


def consent(project: Project) -> pd.Series | None:
    """Today's `may_contact` by customer id, or None where no source has that column.

    A customer who is not in the result has not agreed. One who was merged is there under each id.
    """
    today = datetime.now(ZoneInfo(project.config.schedule.timezone)).date()
    loader = Loader(project.folder, Ingestion.of(project.config), today)
    rows = loader.load("customers")
    if errors := [*loader.errors, *map(DataError, _describe_cuts(loader.readings))]:
        raise combine_errors(errors)
    return find_consent(rows)


def _describe_cuts(readings: Sequence[Reading]) -> list[str]:
    return [
        f"{reading.source} ends in the middle of row {reading.cut_row:,}, so it was probably cut "
        "off. Export it again. If it is whole, end its last line."
        for reading in readings
        if reading.cut_row is not None
    ]


def _check_tables(tables: Mapping[str, Rows], loader: Loader) -> Iterable[CrosscredError]:
    """An error for each table or factor that is missing, and for each limit that is passed."""
    supplied = {reading.table for reading in loader.readings}
    filled = {reading.table for reading in loader.readings if reading.rows}
    if not supplied & {"policies", "experience"}:
        yield ConfigError(
            f"There is no policies or experience table in {loader.finder.data_folder}. Put "
            "policies.csv and claims.csv there, or experience.csv, or name them under [sources] "
            f"in {CONFIG_NAME}."
        )
        return
    if "experience" in filled and filled & {"policies", "claims"}:
        yield ConfigError("Bring either policies and claims, or experience. Remove one of the two.")
    elif "policies" in filled and "claims" not in supplied:
        yield ConfigError(
            "There are policies but no claims table. Add data/claims.csv, with only a header if "
            f"there are no claims, or name it under [[sources.claims]] in {CONFIG_NAME}."
        )
    yield from find_missing_factors(loader.settings, loader.readings, tables)
    for rows in tables.values():
        yield from find_exceeded_limits(rows)
        yield from find_unfit_factors(rows, loader.settings)
