"""Generalised linear models on rating factors that survive thin, blank and unseen levels."""

from crosscred.regression._fitting import fit
from crosscred.regression._model import Regression, from_table, to_table

__all__ = ["Regression", "fit", "from_table", "to_table"]
