"""Evidence that the scores predict: backtests, lift, the Gini index and the choice of model."""

from crosscred.validation._choice import Choice, choose_model
from crosscred.validation._hidden_product import hidden_product
from crosscred.validation._lorenz import Estimate, ratio_gini
from crosscred.validation._next_period import next_period
from crosscred.validation._results import Backtests, tabulated
from crosscred.validation._study import Plan, Refit

__all__ = [
    "Backtests",
    "Choice",
    "Estimate",
    "Plan",
    "Refit",
    "choose_model",
    "hidden_product",
    "next_period",
    "ratio_gini",
    "tabulated",
]
