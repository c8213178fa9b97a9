"""Evidence that the scores predict: backtests, lift, the Gini index and the choice of model."""

from crosscred.validation._choice import Choice, choose_model
from crosscred.validation._folds import HeldOut, cross_validate
from crosscred.validation._hidden_product import hidden_product
from crosscred.validation._lorenz import Estimate, ratio_gini
from crosscred.validation._minimax import lorenz_curves, minimax
from crosscred.validation._next_period import next_period, next_period_trials
from crosscred.validation._results import NEXT_PERIOD, Backtests, compare, tabulated
from crosscred.validation._study import Plan, Refit, Study
from crosscred.validation._trial import A_PRIORI, Contender, Trial

__all__ = [
    "A_PRIORI",
    "NEXT_PERIOD",
    "Backtests",
    "Choice",
    "Contender",
    "Estimate",
    "HeldOut",
    "Plan",
    "Refit",
    "Study",
    "Trial",
    "choose_model",
    "compare",
    "cross_validate",
    "hidden_product",
    "lorenz_curves",
    "minimax",
    "next_period",
    "next_period_trials",
    "ratio_gini",
    "tabulated",
]
