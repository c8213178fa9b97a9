"""Whom to offer what: profit, eligibility, selection, the control group, risk and results."""

from crosscred.campaign._eligibility import DECISIONS
from crosscred.campaign._outcomes import Outcomes
from crosscred.campaign._planning import Plan, plan
from crosscred.campaign._results import OFFER_COLUMNS, ResponseWindow, evaluate, followed_months
from crosscred.campaign._rules import Condition, Criterion, Rules
from crosscred.campaign._summary import summarise

__all__ = [
    "DECISIONS",
    "OFFER_COLUMNS",
    "Condition",
    "Criterion",
    "Outcomes",
    "Plan",
    "ResponseWindow",
    "Rules",
    "evaluate",
    "followed_months",
    "plan",
    "summarise",
]
