"""Warnings of sources that can be read, but probably not as they were meant."""

from collections.abc import Iterable, Sequence

import pandas as pd

from crosscred.columnar import is_among, thinned
from crosscred.core import Findings, counted, listed
from crosscred.schema import INPUTS, Column
from crosscred.sources.audit._profile import Profile
from crosscred.sources.audit._suspicion import Keys, SourceRows, Suspicion, ignoring
from crosscred.sources.cells._texts import as_if_numbers
from crosscred.sources.formats._first_release import is_added
from crosscred.sources.formats._headers import match_headers, nearest
from crosscred.sources.shapes._reading import Reading

_IMPORTANT = ("amount", "claim_amount", "premium", "report_date")
"""The optional columns that change the call list, so that a synonym is worth a warning too."""
_CHANGED_AS_NUMBER = r"0\d+|\d+\.0"
_BEYOND_CHANCE = 3


def find_near_misses(files: Sequence[SourceRows], found: Sequence[Suspicion]) -> list[Suspicion]:
    """Suspect a header that nearly names an optional column, unless it is suspected already."""
    suspicions = []
    for file in files:
        if (table := INPUTS.get(file.reading.table)) is None:
            continue
        denials = [known.denial for known in found if known.reading is file.reading]
        unused = [c for c in file.unused_in_file if ignoring(c.header) not in denials]
        for column in (*table.columns, *table.if_supplied):
            name = column.name
            if file.header(name) or is_added(table, name) or name == "product":
                continue
            if header := _likely_header(column, unused):
                message = (
                    f"there is no column {name}, and {header!r} is not used. If they are the same,"
                )
                cure: Keys = {"columns": {name: header}}
                suspicions.append(file.suspect("unused_column", message, cure, ignoring(header)))
    return suspicions


def _likely_header(column: Column, unused: Sequence[Profile]) -> str | None:
    """The header that is misspelled for a column or is its synonym, and has values of its kind."""
    for profile in unused:
        header = [profile.header]
        is_synonym = column.name in _IMPORTANT and match_headers([column.name], header)
        if (is_synonym or nearest(column.name, header, 0.85)) and profile.could_be(column):
            return profile.header
    return None


def find_reading_doubts(readings: Sequence[Reading], findings: Findings) -> None:
    """Note added columns that do not fit, rows that a select hides, and assumed decimal marks."""
    for reading in readings:
        paste, entry = reading.request.paste, reading.entry
        for name, reason in reading.unread.items():
            findings.add(
                "unread_column",
                f"{reading.source}: the column {name} is not read. {reason} Mend its values, or "
                f"if it means something else, {paste(ignore=entry.headers_of(name))}",
            )
        if reading.untraced is not None:
            findings.add(
                "select_untraced",
                f"{reading.source}: the rows that its select drops cannot be listed, and row "
                "numbers count its result. To have them listed, select straight from source, or "
                "use exclude.",
            )
        if reading.unsure_amounts:
            findings.add(
                "decimal_point_assumed",
                f"{reading.source}: in {listed(reading.unsure_amounts)}, every point has three "
                "digits after it, and is taken as a decimal point. If it parts thousands, "
                f"{paste(decimal=',')}\n"
                f"If it is right as it is, {paste(decimal='.')}",
            )


def find_no_consent(customers: pd.DataFrame, yes: Sequence[str], findings: Findings) -> None:
    """Warn if nobody has agreed to be contacted: the file probably has another word for yes."""
    if "may_contact" in customers and len(customers) and not customers["may_contact"].any():
        findings.add(
            "nobody_consents",
            f"No customer's may_contact is among {listed(yes, 12)}, so nobody gets an offer. "
            "If the file says yes in another way, add that to consent_values under [validation].",
        )


def find_lost_zeros(tables: Iterable[pd.DataFrame], max_share: float, findings: Findings) -> None:
    """Name each file that has no customer id like 007, but a 7 where the others have only 007."""
    ids = {}
    for table in tables:
        sources = table["source"].unique()
        for source in sources:
            customers = table["customer_id"]
            ids[str(source)] = thinned(
                customers[table["source"] == source] if len(sources) > 1 else customers
            )
    if len(ids) < 2:
        return
    changed = {
        source: customers[customers.str.fullmatch(_CHANGED_AS_NUMBER)]
        for source, customers in ids.items()
    }
    padded = [source for source in ids if len(changed[source])]
    if len(padded) in (0, len(ids)):
        return
    exact = pd.concat([ids[source] for source in padded])
    stripped = as_if_numbers(pd.concat([changed[source] for source in padded]).drop_duplicates())
    for source in sorted(ids.keys() - padded):
        distinct = ids[source].drop_duplicates()
        suspects = distinct[is_among(distinct, stripped)]
        if lost := int((~is_among(suspects, exact)).sum()):
            is_severe = lost >= _BEYOND_CHANCE and lost > max_share * len(distinct)
            findings.add(
                "lost_leading_zeros",
                f"{source} has {counted(lost, 'customer id')} that {listed(sorted(padded))} would "
                "match only if leading zeros or a final .0 were ignored, so they count as other "
                "customers. One file has stored its ids as numbers: export them as text.",
                is_severe=is_severe,
            )
