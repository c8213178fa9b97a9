"""Running every test of the audit on a project's sources."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby

import pandas as pd

from crosscred.columnar import unique
from crosscred.core import Findings, listed
from crosscred.sources.audit import _identities, _plausibility, _unread_claims, _unread_policies
from crosscred.sources.audit._beside import find_consent_beside, find_deselected_consent
from crosscred.sources.audit._consent import Audience, find_unread_consent
from crosscred.sources.audit._suspicion import SourceRows, Suspicion
from crosscred.sources.audit._warnings import find_near_misses, find_reading_doubts
from crosscred.sources.formats._origins import Finder
from crosscred.sources.shapes._reading import Reading
from crosscred.sources.shapes._rows import Rows

_COVER = ("policies", "experience")


def audit(
    finder: Finder,
    readings: Sequence[Reading],
    tables: Mapping[str, Rows],
    last_day: date,
    findings: Findings,
) -> list[Suspicion]:
    """Add a finding for all that looks misread, and return those that keys of a source settle.

    Args:
        finder: Finds the files beside the sources.
        readings: Every source that could be read.
        tables: The judged rows of each input table. A claim still has all its valuations.
        last_day: The month's last day.
        findings: Receives the findings.
    """
    known = [reading for reading in readings if reading.rows > reading.later_rows]
    files = [_rows_of([reading], tables, readings) for reading in known]
    entries = [_rows_of([*group], tables, readings) for _, group in groupby(known, _entry)]
    audience = Audience(tables["customers"].accepted, tables["policies"].accepted, readings)
    suspicions = [
        *(found for file in files for found in _find_consent(file, audience)),
        *(found for file in files if len(file.rows) for found in _find_unread(file, last_day)),
        *_unread_claims.find_mixed_currencies([file for file in files if len(file.rows)]),
        *(found for entry in entries for found in _judge(entry, tables, last_day)),
        *_judge_ids(entries, tables),
    ]
    suspicions += find_near_misses(files, suspicions)
    suspicions = _merge(suspicions)
    for suspicion in suspicions:
        findings.add(suspicion.check_name, suspicion.message)
    find_reading_doubts(readings, findings)
    find_consent_beside(finder, audience, findings)
    return suspicions


def _entry(reading: Reading) -> tuple[object, ...]:
    return reading.table, reading.entry


def _rows_of(
    group: Sequence[Reading], tables: Mapping[str, Rows], readings: Sequence[Reading]
) -> SourceRows:
    first, names = group[0], [reading.source for reading in group]
    read_elsewhere = frozenset(
        header
        for other in readings
        if other.table == first.table and other.entry.product != first.entry.product
        if (other.entry.path, other.entry.query) == (first.entry.path, first.entry.query)
        for header in other.headers.values()
    )
    return SourceRows(first, names, tables.get(first.table), read_elsewhere)


def _find_consent(file: SourceRows, audience: Audience) -> list[Suspicion]:
    return [*find_unread_consent(file, audience)] or [*find_deselected_consent(file, audience)]


def _find_unread(file: SourceRows, last_day: date) -> Iterator[Suspicion]:
    """The tests of one file's unused columns."""
    table = file.reading.table
    if table == "policies":
        yield from _unread_policies.find_unread_cancellations(file, last_day)
    if table == "experience":
        yield from _unread_policies.find_unread_exposure(file)
    if table == "claims":
        yield from _unread_claims.find_unread_status(file)
    if table in ("claims", "experience"):
        yield from _unread_claims.find_unread_reserves(file)
    if table == "customers":
        yield from _identities.find_second_ids(file)


def _judge(entry: SourceRows, tables: Mapping[str, Rows], last_day: date) -> Iterator[Suspicion]:
    """The tests of the columns that one entry reads."""
    table = entry.reading.table
    if table == "claims":
        yield from _plausibility.judge_loss_dates(entry)
    if entry.rows.empty:
        return
    if table == "claims":
        yield from _plausibility.judge_valuations(entry)
        yield from _plausibility.judge_claim_ids(entry)
    if table == "experience":
        yield from _plausibility.judge_exposure(entry)
    if table in _COVER:
        yield from _plausibility.judge_premiums(entry, tables["claims"].accepted, last_day)
        yield from _identities.find_placeholders(entry)


def _judge_ids(entries: Sequence[SourceRows], tables: Mapping[str, Rows]) -> Iterator[Suspicion]:
    """The tests that hold one entry's ids against another's."""
    customers = [entry for entry in entries if entry.reading.table == "customers"]
    for table in _COVER:
        if cover := [e for e in entries if e.reading.table == table and len(e.rows)]:
            yield from _identities.find_renumbering(tables[table].accepted, cover[-1], customers)
    for column, matching in (
        ("customer_id", ("customers", "contacts", "renewals")),
        ("policy_id", ("claims",)),
    ):
        holders = [e for e in entries if e.reading.table in _COVER and e.header(column)]
        others = [e for e in entries if e.reading.table in matching and e.header(column)]
        ids = [
            (e, unique(pd.concat([e.rows[column], e.rejected[column]]))) for e in holders + others
        ]
        for number, (entry, own) in enumerate(ids):
            yield from _identities.find_two_unicode_forms(entry, column, own)
            if column == "policy_id" and number < len(holders):
                continue
            for holder, known in ids[: min(number, len(holders))]:
                yield from _identities.find_reformatted_ids(entry, holder, column, own, known)


def _merge(suspicions: Iterable[Suspicion]) -> list[Suspicion]:
    """One suspicion for all the files of an entry that need the same keys."""
    alike: dict[str, list[Suspicion]] = {}
    for found in suspicions:
        key = found.check_name, _entry(found.reading), found.cure, found.denial
        alike.setdefault(repr(key), []).append(found)
    merged = []
    for first, *others in alike.values():
        places = listed(dict.fromkeys(o.place for o in others if o.place != first.place), 2)
        merged.append(replace(first, place=f"{first.place} (and so {places})") if places else first)
    return merged
