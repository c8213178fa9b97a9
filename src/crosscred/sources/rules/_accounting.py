"""Accounting for every row, and deciding whether too many were rejected."""

from collections.abc import Iterable

import pandas as pd

from crosscred.core import Findings, counted
from crosscred.sources.rules._cover import LOST_ZEROS
from crosscred.sources.rules._explanations import explain_repeats
from crosscred.sources.rules._policies import EXCLUSIVE_END
from crosscred.sources.shapes._left_out import ON_PURPOSE
from crosscred.sources.shapes._reading import Reading
from crosscred.sources.shapes._rows import LOCATION, Rows, count_by_source
from crosscred.sources.shapes._totals import TOTAL_OR_HEADER

_SYSTEMATIC = (EXCLUSIVE_END, LOST_ZEROS)
"""Reasons that put a whole file in doubt, however few rows show them."""
_NO_FAULTS = (TOTAL_OR_HEADER, *ON_PURPOSE)
"""Reasons for which a row is listed, and does not count toward `max_rejected`."""


def list_rejected(tables: Iterable[Rows]) -> pd.DataFrame:
    """Every problem, in the order of the files."""
    problems = pd.concat([rows.problems.assign(table_name=rows.table.name) for rows in tables])
    return problems.sort_values(
        ["table_name", *LOCATION, "column_name", "reason"], ignore_index=True
    )


def summarise(tables: Iterable[Rows]) -> pd.DataFrame:
    """The rows of each source that has any by the month's last day."""
    lines = []
    for rows in tables:
        rows_in = rows.absorbed.copy()
        for frame in (rows.accepted, rows.rejected):
            rows_in.update(count_by_source(frame))
        rejected = count_by_source(rows.rejected[LOCATION].drop_duplicates())
        lines += [
            (rows.table.name, source, count, count - rejected[source], rejected[source])
            for source, count in sorted(rows_in.items())
            if count
        ]
    columns = ["table_name", "source", "rows_in", "rows_accepted", "rows_rejected"]
    return pd.DataFrame(lines, columns=columns)


def judge_rejections(
    rejected: pd.DataFrame,
    summary: pd.DataFrame,
    readings: Iterable[Reading],
    max_rejected: float,
    findings: Findings,
) -> None:
    """One finding for each source with rejected rows. It counts them by reason and quotes none."""
    reading_of = {(reading.table, reading.source): reading for reading in readings}
    rows_in = summary.set_index(["table_name", "source"])["rows_in"].to_dict()
    for (table, source), problems in rejected.groupby(["table_name", "source"]):
        is_left_out = problems["reason"].isin(ON_PURPOSE)
        if left_out := problems.loc[is_left_out, "row_number"].nunique():
            findings.add(
                "excluded_rows",
                f"{source}: {left_out:,} of {counted(rows_in[table, source], 'row')} left out by "
                "the settings' exclude or select.",
            )
        faults = problems[~problems["reason"].isin(_NO_FAULTS)]
        if faults.empty:
            continue
        count = faults["row_number"].nunique()
        total = rows_in[table, source] - (problems["row_number"].nunique() - count)
        by_reason = faults.groupby([faults["column_name"].fillna(""), "reason"]).size()
        reasons = " ".join(
            f"{counted(rows, 'row')}{f', {column}' if column else ''}: {reason}"
            for column, reason, rows in by_reason.reset_index().to_numpy()
        )
        opening = f"{source}: {count:,} of {counted(total, 'row')} rejected ({count / total:.2%})"
        advice, is_likely = explain_repeats(reading_of[str(table), str(source)], faults)
        if count / total > max_rejected:
            findings.add(
                "too_many_rejected",
                f"{opening}, above max_rejected ({max_rejected:.2%}). {reasons} "
                "`crosscred check` shows the rows: mend them, or raise max_rejected under "
                f"[validation].{advice}",
            )
        else:
            is_systematic = is_likely or bool(faults["reason"].isin(_SYSTEMATIC).any())
            message = f"{opening} and left out. {reasons}{advice if is_likely else ''}"
            findings.add("rejected_rows", message, is_severe=is_systematic)
