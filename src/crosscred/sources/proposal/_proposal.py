"""Proposing a project's sources, and trying the proposal on the files."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path

from crosscred.config import Config, Ingestion, Source, Sources
from crosscred.core import Month, listed
from crosscred.sources._ingestion import Inspection, inspect
from crosscred.sources.audit._questions import QUESTION
from crosscred.sources.audit._vocabulary import LIST_OF_REFUSALS
from crosscred.sources.formats._paste import merge_keys, to_toml, toml_lines
from crosscred.sources.proposal._draft import Draft
from crosscred.sources.proposal._factors import list_factors
from crosscred.sources.proposal._survey import survey
from crosscred.sources.proposal._tables import draft_entries

_MAX_TRIALS = 4
_ENOUGH_CLAIMS = 30
_NO_QUESTION = ("open_question", "claims_not_matched")


@dataclass(frozen=True)
class Proposal:
    """One entry of `[sources]`.

    Attributes:
        table: The input table.
        source: Its settings.
        missing: Required columns for which no header was found.
        unused: The headers that stand for no column of the table.
        questions: What the files leave in doubt. Lines after the first may be settings to paste.
        factors: By product, the headers that could be rating factors.
        last_month: The last month that the data reaches, if that is before the last complete one.
    """

    table: str
    source: Source
    missing: tuple[str, ...]
    unused: tuple[str, ...] = ()
    questions: tuple[str, ...] = ()
    factors: Mapping[str, Sequence[str]] = field(default_factory=dict)
    last_month: Month | None = None

    def to_toml(self) -> str:
        """The entry as it stands in `crosscred.toml`."""
        keys = self.source.model_dump(exclude_unset=True, exclude_none=True)
        lines = [f"[[sources.{self.table}]]", *toml_lines({k: v for k, v in keys.items() if v})]
        lines += map(as_question, self.questions)
        if self.missing:
            lines.append(as_question(self._ask_for_missing()))
        if self.unused:
            lines.append(f"# Its other headers: {listed(map(to_toml, self.unused), 20)}")
        return "\n".join(lines)

    def _ask_for_missing(self) -> str:
        question = f"What is missing from {self.source.path}? "
        if "year" in self.missing:
            question += (
                'For a file of one year, set select = "select *, 2024 as year from source". '
            )
        if "product" in self.missing:
            question += 'For a file of one product, set product = "<its name>". '
        return f"{question}Add under columns the headers of: {', '.join(self.missing)}"


def as_question(text: str) -> str:
    """Return text as a marked comment. Whatever it holds, it stays a comment."""
    lines = ["".join(c if c.isprintable() else " " for c in line) for line in text.split("\n")]
    return QUESTION + "\n# ".join(lines)


def propose(folder: Path) -> tuple[list[Proposal], list[str]]:
    """Entries for the files in a folder and the folders just below it, and a line on each other.

    The entries are tried as `check` would. What it finds beyond doubt is mended, and the rest
    becomes a question.
    """
    specimens, passed_over = survey(folder)
    drafts, unknown = draft_entries(specimens)
    passed_over += [f"{specimen.name} does not look like an input table." for specimen in unknown]
    entries = [draft.to_keys() for draft in drafts]
    last_month = None
    if drafts and not any(draft.missing for draft in drafts):
        inspection, month = _try(folder, drafts, entries)
        last_month = month if month < Month.last_complete() else None
        _ask(drafts, entries, inspection)
    asked = " ".join(question for draft in drafts for question in draft.questions)
    for specimen in unknown:
        if drafts and LIST_OF_REFUSALS.occur_in(specimen.label) and specimen.path not in asked:
            drafts[0].questions.append(
                f"Does {specimen.name} list customers who refused contact? It is not read. Bring "
                "them into the column may_contact of the customers table."
            )
    sources = _to_sources(drafts, entries)
    unused = [_list_unused(draft, drafts, sources) for draft in drafts]
    all_unused = {header for headers in unused for header in headers}
    proposals = [
        Proposal(
            draft.table,
            source,
            tuple(draft.missing),
            headers,
            tuple(draft.questions),
            list_factors(draft, drafts, all_unused)
            if draft.table in ("policies", "experience")
            else {},
            last_month,
        )
        for draft, source, headers in zip(drafts, sources, unused, strict=True)
    ]
    return proposals, passed_over


def _to_sources(drafts: Sequence[Draft], entries: Sequence[Mapping[str, object]]) -> list[Source]:
    return [
        getattr(Sources.parse({draft.table: [keys]}, "The proposal"), draft.table)[0]
        for draft, keys in zip(drafts, entries, strict=True)
    ]


def _list_unused(
    draft: Draft, drafts: Sequence[Draft], sources: Sequence[Source]
) -> tuple[str, ...]:
    """The headers that no entry for the draft's file names."""
    used = {
        header
        for other, source in zip(drafts, sources, strict=True)
        if other.specimen is draft.specimen
        for header in (
            *other.headers.values(),
            *source.cancelled_when,
            *(header for name in source.columns for header in source.headers_of(name)),
        )
    }
    if any(re.search(r"\d{5}", header) for header in draft.specimen.columns):
        return ()  # the first line of a fixed-width file is a customer's
    return tuple(header for header in draft.specimen.columns if header not in used)


def _find_last_month(inspection: Inspection) -> Month:
    """The last month that the data reaches: it has cover, and its claims have not dried up."""
    ends = [Month.last_complete().last_day]
    spans: dict[str, list[date]] = {table: [] for table in ("policies", "experience", "claims")}
    for reading in inspection.readings:
        spans.get(reading.table, []).extend(reading.span or ())
    if claims := sum(r.rows for r in inspection.readings if r.table == "claims" and r.span):
        first, last = min(spans["claims"]), min(max(spans["claims"]), ends[0])
        quiet_days = max(15, 5 * (last - first).days / claims)
        ends += [last + timedelta(quiet_days)] if claims >= _ENOUGH_CLAIMS else []
    if not inspection.tables.policies["end_date"].isna().any():
        ends += sorted([*spans["policies"], *spans["experience"]])[-1:]
    day = min(ends) + timedelta(1)
    return Month(day.year, day.month).shifted(-1)


def _try(
    folder: Path, drafts: Sequence[Draft], entries: list[dict[str, object]]
) -> tuple[Inspection, Month]:
    """Read the sources, give the entries the cures that are sure, and read them again."""
    month = Month.last_complete()
    for trials_left in reversed(range(_MAX_TRIALS)):
        sources: dict[str, list[dict[str, object]]] = {}
        for draft, keys in zip(drafts, entries, strict=True):
            sources.setdefault(draft.table, []).append(keys)
        settings = Ingestion.of(Config.parse({"sources": sources}, "The proposal"))
        inspection = inspect(folder, settings, month)
        sure = [found for found in inspection.suspicions if found.is_sure]
        sure = [found for found in sure if "layout" in found.cure] or sure  # it changes the rest
        last_month = _find_last_month(inspection)
        if not trials_left or (not sure and last_month == month):
            break
        month, tried = last_month, _to_sources(drafts, entries)
        for found in sure:
            if found.reading.entry in tried:
                at = tried.index(found.reading.entry)
                entries[at] = merge_keys(entries[at], found.cure)
    return inspection, month


def _ask(
    drafts: Sequence[Draft], entries: Sequence[Mapping[str, object]], inspection: Inspection
) -> None:
    """Make a question of each alert and error, under the entry that it is about."""
    tried = _to_sources(drafts, entries)
    about = {found.message: found.reading.entry for found in inspection.suspicions}
    messages = [
        finding.message
        for finding in inspection.findings
        if finding.level != "assumption" and finding.check_name not in _NO_QUESTION
    ]
    for message in [*([str(inspection.error)] if inspection.error else []), *messages]:
        named = [draft for draft in drafts if message.startswith(draft.specimen.path)]
        if about.get(message) in tried:
            named = [drafts[tried.index(about[message])]]
        (named or drafts)[0].questions.append(message)
