"""Guessing, from headers alone, which input tables a folder's files hold."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from crosscred.config import Source
from crosscred.core import CrosscredError, listed
from crosscred.schema import INPUTS, Table
from crosscred.sources.formats._headers import fold, match_headers
from crosscred.sources.formats._origins import Origin
from crosscred.sources.formats._request import Request
from crosscred.sources.formats._sample import parts, sample
from crosscred.sources.formats._suffixes import SUFFIXES

_NO_PRODUCT = re.compile(
    r"poli[cs].*|experience|contacts|renewals|data|export|extract|sheet|"
    r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
)
"""Words in a file's name that do not name a product."""
_PRODUCT_COUNT = re.compile(
    r"(?i)(?:n_?)?(?:claims?[ _]?count|claims)[ _](?P<after>\w+)|"
    r"(?P<before>\w+?)[ _](?:n_?)?(?:claims?[ _]?count|claims|count)"
)


@dataclass(frozen=True)
class Proposal:
    """One entry of `[sources]`.

    Attributes:
        table: The input table.
        source: Its settings.
        missing: Required columns for which no header was found.
        unused: The headers that stand for no column of the table.
    """

    table: str
    source: Source
    missing: tuple[str, ...]
    unused: tuple[str, ...] = ()

    def to_toml(self) -> str:
        """The entry as it stands in `crosscred.toml`."""
        lines = [f"[[sources.{self.table}]]"]
        for key, value in self.source.model_dump(
            exclude_defaults=True, exclude={"columns"}
        ).items():
            lines.append(f"{key} = {_quoted(value)}")
        if pairs := [f"{name} = {_quoted(header)}" for name, header in self.source.columns.items()]:
            lines.append(f"columns = {{ {', '.join(pairs)} }}")
        if self.missing:
            lines.append(f"# Add under columns the headers of: {', '.join(self.missing)}")
        if self.unused:
            lines.append(f"# Its other headers: {listed(map(_quoted, self.unused), 20)}")
        return "\n".join(lines)


def propose(folder: Path) -> tuple[list[Proposal], list[str]]:
    """Entries for the files in a folder and the folders just below it, and a line on each other."""
    proposals: list[Proposal] = []
    passed_over = []
    for path in sorted([*folder.glob("*"), *folder.glob("*/*")]):
        name = path.relative_to(folder).as_posix()
        is_table = name.lower().endswith(SUFFIXES) and path.is_file()
        if not is_table or re.search(r"(^|/)[.~]", name):
            continue
        origin = Origin(name, path)
        try:
            found = [proposal for sheet in _sheets(origin) for proposal in _guess(origin, sheet)]
        except CrosscredError as error:
            passed_over.append(str(error))
        else:
            proposals += found
            if not found:
                passed_over.append(f"{name} does not look like an input table.")
    return proposals, passed_over


def _sheets(origin: Origin) -> Sequence[str | None]:
    sheets = parts(origin)
    return sheets if len(sheets) > 1 else [None]


def _guess(origin: Origin, sheet: str | None) -> Iterator[Proposal]:
    """The table whose required columns the header has most fully, if it has enough of any."""
    source = Source(path=origin.name, sheet=sheet)
    try:
        header = sample(origin, source, rows=1).header
    except CrosscredError:
        if sheet is None:
            raise
        return
    label = sheet or Path(origin.name).name.partition(".")[0]
    if wide := _guess_wide(source, header):
        yield from wide
        return
    guesses = [_propose_as(table, source, header, label) for table in INPUTS.values()]
    ranks = [_rank(guess, label) for guess in guesses]
    is_plausible, _, _ = best = max(ranks)
    if is_plausible:
        yield guesses[ranks.index(best)]


def _propose_as(table: Table, source: Source, header: Sequence[str], label: str) -> Proposal:
    request = Request(table, source)
    found = match_headers([*request.columns, *request.added], header)
    missing = [name for name in request.required if name not in found]
    product = None
    if "product" in missing:
        words = re.findall(r"[^\W\d_]+", label.lower())
        product = "_".join(word for word in words if not _NO_PRODUCT.fullmatch(word)) or None
    columns = {name: cell for name, cell in found.items() if fold(cell) != fold(name)}
    settings = source.model_copy(update={"product": product, "columns": columns})
    missing = [name for name in missing if name != "product" or not product]
    unused = tuple(cell for cell in header if cell and cell not in found.values())
    return Proposal(table.name, settings, tuple(missing), unused)


def _rank(proposal: Proposal, label: str) -> tuple[bool, bool, int]:
    """A proposal's rank: whether it is plausible, whether its file is named for it, and its fit."""
    required = len(Request(INPUTS[proposal.table], Source()).required)
    found = required - len(proposal.missing)
    if proposal.source.product and proposal.missing:
        found -= 1  # a product that was guessed from the file's name is no evidence
    is_named = proposal.table[:-3] in label.lower()
    return is_named or found > required / 2, is_named and found > 0, found - len(proposal.missing)


def _guess_wide(source: Source, header: Sequence[str]) -> list[Proposal]:
    """An entry for each product, if several have a count column like `motor_claims`."""
    shared = match_headers(["customer_id", "year", "product", "exposure"], header)
    matches = [match for cell in header if (match := _PRODUCT_COUNT.fullmatch(cell))]
    counts = {(match["after"] or match["before"]).lower(): match.string for match in matches}
    if len(counts) < 2 or "product" in shared or not {"customer_id", "year"} <= shared.keys():
        return []
    proposals = []
    for product, count in counts.items():
        rest = {
            fold(cell).replace(fold(product), "", 1): cell
            for cell in header
            if fold(product) in fold(cell) and cell != count
        }
        if "years" in rest:
            rest["exposure"] = rest.pop("years")
        matched = match_headers(["exposure", "claim_amount", "premium"], list(rest))
        found = shared | {"claim_count": count} | {name: rest[key] for name, key in matched.items()}
        columns = {name: cell for name, cell in found.items() if fold(cell) != fold(name)}
        settings = source.model_copy(update={"product": product, "columns": columns})
        proposals.append(Proposal("experience", settings, ()))
    return proposals


def _quoted(text: str) -> str:
    """The text as a TOML string, whose escapes are JSON's."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
