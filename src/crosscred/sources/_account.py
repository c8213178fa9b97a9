"""Accounting for every row, and deciding whether too many were rejected."""

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from crosscred.findings import Findings
from crosscred.schema import INPUTS
from crosscred.sources._claims import LOST_ZEROS
from crosscred.sources._parsing import FURNITURE
from crosscred.sources._reading import Reading
from crosscred.sources._request import fold, nearest
from crosscred.sources._rows import PLACE, Rows
from crosscred.sources._rules import EXCLUSIVE_END
from crosscred.sources._synonyms import match_headers
from crosscred.wording import counted, listed

_SYSTEMATIC = (EXCLUSIVE_END, LOST_ZEROS)
"""Reasons that put a whole file in doubt, however few rows show them."""
_TELLING = ("may_contact", "amount", "claim_amount", "premium", "report_date", "exposure")
"""The optional columns without which the list would be another."""
_ABOUT_CONSENT = re.compile(r"consent|opt(ed)?(in|out)$|donot(contact|call|mail)|^dnc$")
_IF_REFUSAL = (
    " If it records a refusal, also set consent_values under [validation] to its word for no."
)


def list_rejected(tables: Iterable[Rows]) -> pd.DataFrame:
    """Every problem, in the order of the files."""
    problems = pd.concat([own.problems.assign(table_name=own.table.name) for own in tables])
    return problems.sort_values(["table_name", *PLACE, "column_name", "reason"], ignore_index=True)


def summarise(tables: Iterable[Rows]) -> pd.DataFrame:
    """The rows of each source that has any by the month's last day."""
    lines = []
    for rows in tables:
        accepted, rejected = (
            own["source"].value_counts() for own in (rows.accepted, rows.rejected)
        )
        for source in sorted({*accepted.index, *rejected.index}):
            counts = int(accepted.get(source, 0)), int(rejected.get(source, 0))
            lines += [(rows.table.name, source, sum(counts), *counts)] if any(counts) else []
    columns = ["table_name", "source", "rows_in", "rows_accepted", "rows_rejected"]
    return pd.DataFrame(lines, columns=columns)


def judge_rejections(
    rejected: pd.DataFrame, summary: pd.DataFrame, max_rejected: float, findings: Findings
) -> None:
    """One finding for each source with rejected rows. It counts them by reason and quotes none."""
    rows_in = summary.set_index(["table_name", "source"])["rows_in"].to_dict()
    for (table, source), problems in rejected.groupby(["table_name", "source"]):
        faults = problems[problems["reason"] != FURNITURE]
        if faults.empty:
            continue
        count = faults["row_number"].nunique()
        total = rows_in[table, source] - (len(problems) - len(faults))
        by_reason = faults.groupby([faults["column_name"].fillna(""), "reason"]).size()
        reasons = " ".join(
            f"{counted(rows, 'row')}{f', {column}' if column else ''}: {reason}"
            for column, reason, rows in by_reason.reset_index().to_numpy()
        )
        opening = f"{source}: {count:,} of {counted(total, 'row')} rejected ({count / total:.2%})"
        if count / total > max_rejected:
            findings.hold_back(
                "too_many_rejected",
                f"{opening}, above max_rejected ({max_rejected:.2%}). {reasons} "
                "`crosscred check` shows the rows: mend them, or raise max_rejected under "
                "[validation].",
            )
        else:
            note = findings.warn if faults["reason"].isin(_SYSTEMATIC).any() else findings.assume
            note("rejected_rows", f"{opening} and left out. {reasons}")


def find_near_misses(readings: Sequence[Reading], findings: Findings) -> None:
    """Warn of a header that nearly names an optional column, or is another word for it."""
    for reading in readings:
        table = INPUTS.get(reading.table)
        if table is None or reading.rows == reading.later_rows:
            continue
        for name in (own.name for own in (*table.columns, *table.if_supplied)):
            if name not in reading.headers and (header := _likely_header(name, reading.unused)):
                findings.warn(
                    "unused_column",
                    f"{reading.source} has no column {name}, and its {header!r} is not used. "
                    f'If they are the same, set columns = {{ {name} = "{header}" }} under '
                    f"[[sources.{table.name}]].{_IF_REFUSAL * (name == 'may_contact')}",
                )


def _likely_header(name: str, unused: Sequence[str]) -> str | None:
    if (header := nearest(name, unused, 0.85)) or name not in _TELLING:
        return header
    about_consent = (own for own in unused if _ABOUT_CONSENT.search(fold(own)))
    header = match_headers([name], unused).get(name)
    return next(about_consent, header) if name == "may_contact" else header


def find_assumed_marks(readings: Sequence[Reading], findings: Findings) -> None:
    """Warn of amounts like 1.234 that nothing but the file's format says are not thousands."""
    for reading in readings:
        if reading.unsure_amounts:
            findings.warn(
                "decimal_point_assumed",
                f"{reading.source}: in {listed(reading.unsure_amounts)}, every point has three "
                'digits after it, and is taken as a decimal point. Set decimal = "," under '
                f'[[sources.{reading.table}]] if it parts thousands, or else decimal = ".".',
            )


def find_no_consent(customers: pd.DataFrame, yes: Sequence[str], findings: Findings) -> None:
    """Warn if nobody has agreed to be contacted: the file probably has another word for yes."""
    if "may_contact" in customers and len(customers) and not customers["may_contact"].any():
        findings.warn(
            "nobody_consents",
            f"No customer's may_contact is among {listed(yes, 12)}, so nobody gets an offer. "
            "If the file says yes in another way, add that to consent_values under [validation].",
        )
