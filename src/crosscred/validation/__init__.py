"""Evidence that the scores predict: backtests, lift, the Gini index and the choice of model."""

from crosscred.validation._backtest import backtest, hidden_product, next_period
from crosscred.validation._choice import Choice, choose_model
from crosscred.validation._lorenz import Estimate, minimax, ordered_lorenz, ratio_gini
from crosscred.validation._results import Backtests
from crosscred.validation._study import MAX_CUSTOMERS, Refit

__all__ = [
    "MAX_CUSTOMERS",
    "Backtests",
    "Choice",
    "Estimate",
    "Refit",
    "backtest",
    "choose_model",
    "hidden_product",
    "minimax",
    "next_period",
    "ordered_lorenz",
    "ratio_gini",
]
