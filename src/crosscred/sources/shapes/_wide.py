"""Wide tables: a row has columns for several products, and an entry of the settings reads each."""

from collections.abc import Iterable

import numpy as np

from crosscred.columnar import Bools
from crosscred.sources.cells._numbers import MISSING
from crosscred.sources.formats._extract import Extract
from crosscred.sources.formats._headers import fold
from crosscred.sources.formats._request import Request

_FIGURES = ("claim_count", "exposure", "claim_amount", "premium", "expected_claims")
_NAMING_A_TERM = ("policy_id", "start_date")
_ZERO = "0*[.,]?0+|[-\u2013\u2014]"


def find_not_held(extract: Extract, request: Request) -> Bools:
    """(rows,) Where a row has columns for several products, those that say nothing of this one."""
    is_policies = request.table.name == "policies"
    marks = _per_product(request, _NAMING_A_TERM if is_policies else ("claim_count", "exposure"))
    marks = [name for name in marks if name in extract.columns]
    if not marks or not (is_policies or "claim_count" in marks):
        return np.zeros(len(extract.row_numbers), bool)
    own = {*marks, *_per_product(request, _FIGURES)} & extract.columns.keys()
    is_nothing = np.all([extract.columns[name].match(f"{MISSING}|{_ZERO}") for name in own], axis=0)
    has_gap = np.any([extract.columns[name].match(MISSING) for name in marks], axis=0)
    return np.asarray(is_nothing & has_gap & ~extract.is_ragged)


def is_held_by_premium(request: Request) -> bool:
    """Whether its premium is all that tells if a row of policies covers the entry's product."""
    return _per_product(request, ("premium", *_NAMING_A_TERM)) == ["premium"]


def _per_product(request: Request, names: Iterable[str]) -> list[str]:
    """Those of the columns that another product reads under another header."""
    return [
        name
        for name in names
        if any(
            fold(other.header_of(name)) != fold(request.source.header_of(name))
            for other in request.siblings
        )
    ]
