"""A priori claim frequency: λ, the count to expect before a customer's own claims are seen."""

from crosscred.frequency._a_priori import expected_claims, fit, refitter
from crosscred.frequency._calendar import CALENDAR, at_book_level, period_effects
from crosscred.frequency._cells import to_cells
from crosscred.frequency._sizing import SIZE, SIZED, fit_rate, predict_rate, sizes, with_size

__all__ = [
    "CALENDAR",
    "SIZE",
    "SIZED",
    "at_book_level",
    "expected_claims",
    "fit",
    "fit_rate",
    "period_effects",
    "predict_rate",
    "refitter",
    "sizes",
    "to_cells",
    "with_size",
]
