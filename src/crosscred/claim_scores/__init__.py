"""Bonus-malus scales whose scores rate every product that a customer holds (Verschuren 2021)."""

from crosscred.claim_scores._backtests import ScoreBacktests, backtest
from crosscred.claim_scores._method import Method
from crosscred.claim_scores._profiles import Rule, apply_rules, rules_from_tables
from crosscred.claim_scores._scale import Scale, grid
from crosscred.claim_scores._scheme import Scheme, build_scheme

__all__ = [
    "Method",
    "Rule",
    "Scale",
    "Scheme",
    "ScoreBacktests",
    "apply_rules",
    "backtest",
    "build_scheme",
    "grid",
    "rules_from_tables",
]
