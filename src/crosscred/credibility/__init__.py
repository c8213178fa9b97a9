"""Multivariate credibility: each customer's risk on every product, from the claims on some."""

from crosscred.credibility._contributions import contributions
from crosscred.credibility._correlations import correlations
from crosscred.credibility._experience import Experience
from crosscred.credibility._model import Model
from crosscred.credibility._profiles import RiskProfiles
from crosscred.credibility._registry import MODELS, fit, fit_each, from_table
from crosscred.credibility._supplied import supplied

__all__ = [
    "MODELS",
    "Experience",
    "Model",
    "RiskProfiles",
    "contributions",
    "correlations",
    "fit",
    "fit_each",
    "from_table",
    "supplied",
]
