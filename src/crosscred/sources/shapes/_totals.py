"""Finding the rows that hold no data: totals, repeated headers, and gaps in wide tables."""

import numpy as np

from crosscred.columnar import Bools
from crosscred.sources.cells._numbers import MISSING
from crosscred.sources.formats._extract import Extract
from crosscred.sources.formats._headers import fold
from crosscred.sources.formats._request import ID_COLUMNS, Request

TOTAL_OR_HEADER = "The row is a total or repeats the header. It does not count toward max_rejected."
_TOTAL_LABEL = (
    r"(?i)(grand |sub-?)?(totals?|totale|totaal|totalt|sum|summe|summa|suma|somme|gesamt|"
    r"gesamtsumme|gesamtergebnis|i alt|yhteensä|razem|celkem)([ :(].*)?|\(\d+ rows?.*\)"
)
_ZERO = r"0*[.,]?0+"


def find_totals(extract: Extract, dated_by: str | None, key: str) -> Bools:
    """(rows,) Whether a row has no date, and is labelled as a total or repeats the header.

    A last row with numbers, but neither ids nor a date, is a total even without a label.
    """
    undated = np.arange(len(extract.row_numbers))
    if dated_by:
        undated = np.flatnonzero(~extract.columns[dated_by].match(r".*\d.*"))
    found = np.zeros(len(extract.row_numbers), bool)
    if not len(undated):
        return found
    cells = {name: column.take(undated) for name, column in extract.columns.items()}
    ids = {name: column for name, column in cells.items() if name in (*ID_COLUMNS, key)}
    has_no_id = np.all([column.is_blank for column in ids.values()], axis=0)
    is_total = np.zeros(len(undated), bool)
    for name, column in cells.items():
        is_total |= column.match(_TOTAL_LABEL) & (has_no_id | (name in ids))
    if not dated_by:  # so that the customer Total Oil stays one
        worded = np.sum([column.match(r".*\pL.*") for column in cells.values()], axis=0)
        is_total &= worded <= 1
    for name, column in ids.items():
        is_total |= (column.spellings == extract.headers[name]).to_numpy()[column.codes]
    if dated_by:
        is_total |= has_no_id & (undated == len(extract.row_numbers) - 1)
    found[undated[is_total]] = True
    return found


def find_not_held(extract: Extract, request: Request) -> Bools:
    """(rows,) Where a row has columns for several products, those that say nothing of this one."""
    figures = {
        name: extract.columns[name]
        for name in ("claim_count", "exposure", "claim_amount", "premium", "expected_claims")
        if name in extract.columns
        and any(
            fold(other.header_of(name)) != fold(extract.headers[name]) for other in request.siblings
        )
    }
    if "claim_count" not in figures:
        return np.zeros(len(extract.row_numbers), bool)
    is_nothing = np.all([cells.match(f"{MISSING}|{_ZERO}") for cells in figures.values()], axis=0)
    has_gap = np.any(
        [figures[name].match(MISSING) for name in figures.keys() & {"claim_count", "exposure"}],
        axis=0,
    )
    return np.asarray(is_nothing & has_gap & ~extract.is_ragged)
