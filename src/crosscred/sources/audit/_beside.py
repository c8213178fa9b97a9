"""Refusals of contact in files beside the sources, and in a source's other sheets."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fnmatch import fnmatch
from pathlib import Path

import numpy as np

from crosscred.columnar import Bools
from crosscred.config import CONFIG_NAME, Source, Sources
from crosscred.core import ConfigError, DataError, Findings
from crosscred.sources.audit import _vocabulary as words
from crosscred.sources.audit._consent import Audience, Consent, advise_moving, read_consent
from crosscred.sources.audit._profile import Profile
from crosscred.sources.audit._suspicion import SourceRows, Suspicion, ignoring
from crosscred.sources.formats._headers import fold, match_headers
from crosscred.sources.formats._origins import File, Finder, Origin
from crosscred.sources.formats._paste import toml_lines
from crosscred.sources.formats._sample import Sample, parts, sample

_WITH_SHEETS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip")
_FIRST_ROWS = 2_000
_ALL_ROWS = 2**31


def find_consent_beside(finder: Finder, audience: Audience, findings: Findings) -> None:
    """Hold the month back for each table that no source reads, and that seems to hold refusals."""
    known = [{*map(fold, [*r.headers.values(), *r.unused])} for r in audience.readings]
    for origin, sheet in _unread_tables(finder, audience):
        name = f"{origin.name} ({sheet})" if sheet else origin.name
        if _is_ignored(finder.sources, origin.name) or _is_ignored(finder.sources, name):
            continue
        if advice := _judge(origin, sheet, audience, known):
            ignored = toml_lines({"ignore": [*finder.sources.ignore, name]})[0]
            findings.add(
                "unread_consent",
                f"{name} is not read, and {advice}\nIf it holds no refusals, set in {CONFIG_NAME}, "
                f"above the first [[sources...]]:\n    [sources]\n    {ignored}",
            )


def find_deselected_consent(source: SourceRows, audience: Audience) -> Iterator[Suspicion]:
    """Suspect a file's column of consent that its `select` drops, or whose refusals are left out.

    Leaving out a row of customers does not leave out the customer, who still has policies.
    """
    reading, entry = source.reading, source.reading.entry
    drops_refusals = reading.table == "customers" and audience.is_everyone
    if entry.url or not (entry.select or (entry.exclude and drops_refusals)):
        return
    passed = {*map(fold, [*reading.headers.values(), *entry.ignore])}
    seen = {*map(fold, reading.others)}

    def is_left(header: str) -> bool:
        is_handled = fold(header) in seen or header.casefold() in (entry.select or "").casefold()
        return fold(header) not in passed and (drops_refusals or not is_handled)

    with suppress(ConfigError, DataError):
        table = _read_if_suspect(reading.origin, entry.model_copy(update={"select": None}), is_left)
        for consent in _find_refusals(table, audience, is_left) if table else ():
            header = consent.column.header
            yield source.suspect(
                "unread_consent",
                f"{header!r} looks like consent, and the entry's select or exclude leaves it out, "
                "so those who refused would get offers. Keep the column and all its rows, and "
                "read it as may_contact of customers.",
                None,
                ignoring(header),
            )


def _unread_tables(finder: Finder, audience: Audience) -> Iterator[tuple[Origin, str | None]]:
    """The files beside the sources, and the sheets of any of them that no entry names.

    A file whose name differs from a source's only in its numbers is another export of it.
    """
    read = finder.files()
    series = {_without_numbers(file) for file in read}
    beside = [file for file in finder.files_beside() if _without_numbers(file) not in series]
    named_sheets = {reading.entry.sheet for reading in audience.readings}
    for file in [*read, *beside]:
        origin = Origin(_name(file, finder.folder), file)
        sheets: Sequence[str] = []
        if file.name.lower().endswith(_WITH_SHEETS):
            with suppress(ConfigError, DataError):
                sheets = parts(origin)
        if len(sheets) > 1:
            yield from ((origin, s) for s in sheets if file in beside or s not in named_sheets)
        elif file in beside:
            yield origin, None


def _without_numbers(file: File) -> str:
    return re.sub(r"\d+", "0", str(file))


def _name(file: File, folder: Path) -> str:
    if not isinstance(file, Path):
        return str(file)
    return file.relative_to(folder).as_posix() if file.is_relative_to(folder) else file.name


def _is_ignored(sources: Sources, name: str) -> bool:
    names = name.casefold(), name.rpartition("/")[2].casefold()
    patterns = [pattern.casefold().removeprefix("./") for pattern in sources.ignore]
    return any(one == pattern or fnmatch(one, pattern) for one in names for pattern in patterns)


def _judge(
    origin: Origin, sheet: str | None, audience: Audience, known: Sequence[set[str]]
) -> str | None:
    """Why a table looks like consent and what to do, unless it holds no refusal that matters."""
    label = sheet or re.sub(r"(\.\w+)+$", "", origin.name.rpartition("/")[2])
    is_refusals = words.LIST_OF_REFUSALS.occur_in(label)
    is_named = (is_refusals or words.AGREEMENT.occur_in(label)) and not (
        words.OTHER_PURPOSE.occur_in(label)
    )
    by_name = (
        "by its name it says who may be contacted, so customers who refused may get offers. Join "
        "it to the customers extract, as the column may_contact."
    )
    entry = Source(path=origin.name, sheet=sheet)
    try:
        table = (
            sample(origin, entry, _ALL_ROWS) if is_named else _read_if_suspect(origin, entry, bool)
        )
    except (ConfigError, DataError):
        return by_name if is_named else None
    if table is None or ({*map(fold, table.columns)} in known and not is_named):
        return None  # it may be a source's own sheet, or another month's export of a source
    if consent := next(_find_refusals(table, audience, bool), None):
        advice = advise_moving(consent, entry, origin.name, _id_header(table), audience)
        return f"its {consent.column.header!r} looks like consent. {advice}"
    if not is_named or (not is_refusals and any(map(read_consent, _profile(table)))):
        return None
    # A bare list of ids has no header, and its first id would pass for one.
    has_rows = _is_reached(table, audience).any() or any(
        re.search(r"\d\d", h) for h in table.columns
    )
    return by_name if has_rows and (is_refusals or audience.is_everyone) else None


def _read_if_suspect(
    origin: Origin, entry: Source, is_left: Callable[[str], bool]
) -> Sample | None:
    """The whole table, if its first rows show a column that may be consent."""
    table = sample(origin, entry, _FIRST_ROWS)
    if not any(is_left(column.header) and _may_be_consent(column) for column in _profile(table)):
        return None
    return table if table.is_whole else sample(origin, entry, _ALL_ROWS)


def _find_refusals(
    table: Sample, audience: Audience, is_left: Callable[[str], bool]
) -> Iterator[Consent]:
    """The columns in which someone who may get an offer seems to refuse."""
    for column in _profile(table):
        consent = read_consent(column) if is_left(column.header) else None
        if consent and consent.count_refusals(_is_reached(table, audience), audience):
            yield consent


def _id_header(table: Sample) -> str:
    return match_headers(["customer_id"], list(table.columns)).get("customer_id", "")


def _is_reached(table: Sample, audience: Audience) -> Bools:
    """Whether each row may be about someone who may get an offer."""
    if ids := table.columns.get(_id_header(table)):
        return audience.includes(ids.spellings)[ids.codes]
    return np.ones(max((len(cells.codes) for cells in table.columns.values()), default=0), bool)


def _profile(table: Sample) -> list[Profile]:
    return [Profile(header, cells, table.day_zero) for header, cells in table.columns.items()]


def _may_be_consent(column: Profile) -> bool:
    """Whether a column is worth reading in full. Its first rows may all be blank."""
    return column.is_named(words.REFUSAL) or read_consent(column) is not None
