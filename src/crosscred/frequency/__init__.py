"""A priori claim frequency: λ, the count to expect before a customer's own claims are seen."""

from crosscred.frequency._a_priori import expected_claims, fit, refitter
from crosscred.frequency._cells import to_cells

__all__ = ["expected_claims", "fit", "refitter", "to_cells"]
