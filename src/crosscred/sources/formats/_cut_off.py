"""Telling a text file that ends in the middle of a row from one that just lacks a last line end."""

import re
from collections.abc import Sequence

COMPARED_ROWS = 200
_ENOUGH_ROWS = 10


def ends_mid_row(earlier: Sequence[Sequence[str]], last: Sequence[str], width: int) -> bool:
    """Return whether a last line without a line end is the start of a row like the earlier ones.

    It is if it lacks cells and is no footer, or if its last cell stops short of a form that all
    the others have, like `2024-0` among dates.

    Args:
        earlier: The cells of some rows before it.
        last: Its own cells.
        width: How many cells a row has.
    """
    rows = [row for row in earlier if len(row) == width]
    if not rows or not any(last) or len(last) > width:
        return False
    if len(last) < width:
        return _begins_like(rows, last)
    forms = [_number_form(row[-1]) for row in rows if row[-1]]
    form = _number_form(last[-1])
    return (
        len(forms) >= _ENOUGH_ROWS
        and len(set(forms)) == 1
        and form not in ("", forms[0])
        and forms[0].startswith(form)
    )


def _begins_like(rows: Sequence[Sequence[str]], last: Sequence[str]) -> bool:
    """Whether some cells are more like the start of a row than like `Total,12` or `End of file`."""
    if len(last) == 1:
        return any(_form(row[0]).startswith(_form(last[0])) for row in rows)
    whole = range(len(last) - 1)
    alike = sum(any(_loose_form(row[at]) == _loose_form(last[at]) for row in rows) for at in whole)
    return 2 * alike > len(whole)


def _number_form(cell: str) -> str:
    """`1234.50` as `9.99`."""
    return re.sub(r"\d", "9", re.sub(r"^-?\d{1,7}(?=[.,]|$)", "9", cell))


def _form(cell: str) -> str:
    """`AB-123` as `aa-999`."""
    return re.sub(r"\d", "9", re.sub(r"[^\W\d]", "a", cell))


def _loose_form(cell: str) -> str:
    """`AB-123` as `a-9`."""
    return re.sub(r"([a9])\1+", r"\1", _form(cell))
