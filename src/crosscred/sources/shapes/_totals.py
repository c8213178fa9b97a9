"""Finding the rows that hold no data: totals and repeated headers."""

import numpy as np

from crosscred.columnar import Bools
from crosscred.sources.formats._extract import Extract
from crosscred.sources.formats._request import ID_COLUMNS

TOTAL_OR_HEADER = "The row is a total or repeats the header. It does not count toward max_rejected."
_TOTAL_LABEL = (
    r"(?i)(grand |sub-?)?(totals?|totale|totaal|totalt|sum|summe|summa|suma|somme|gesamt|"
    r"gesamtsumme|gesamtergebnis|i alt|yhteensä|razem|celkem)([ :(].*)?|\(\d+ rows?.*\)"
)
_RULE = "-+|=+"
"""A cell of the line that some SQL clients draw below the header."""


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
        is_total |= np.all([column.match(_RULE) for column in cells.values()], axis=0)
        is_total |= has_no_id & (undated == len(extract.row_numbers) - 1)
    found[undated[is_total]] = True
    return found
