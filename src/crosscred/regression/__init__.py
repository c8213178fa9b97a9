"""Generalised linear models on rating factors that cope with thin, blank and unseen levels."""

from crosscred.regression._comparison import Evidence, likelihood_ratio
from crosscred.regression._curves import Curve, CurveFit
from crosscred.regression._design import pool
from crosscred.regression._effects import YEAR, Effects
from crosscred.regression._estimation import Estimation
from crosscred.regression._fitting import estimate, fit
from crosscred.regression._model import (
    ZEROS,
    Regression,
    covariances_to_table,
    from_table,
    to_table,
)
from crosscred.regression._multilevel import Multilevel, Solved
from crosscred.regression._problem import Problem
from crosscred.regression._shrinkage import fit_shrunk, shrink
from crosscred.regression._solver import one_thread
from crosscred.regression._terms import FEW_EVENTS

__all__ = [
    "FEW_EVENTS",
    "YEAR",
    "ZEROS",
    "Curve",
    "CurveFit",
    "Effects",
    "Estimation",
    "Evidence",
    "Multilevel",
    "Problem",
    "Regression",
    "Solved",
    "covariances_to_table",
    "estimate",
    "fit",
    "fit_shrunk",
    "from_table",
    "likelihood_ratio",
    "one_thread",
    "pool",
    "shrink",
    "to_table",
]
