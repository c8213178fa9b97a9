"""Whom to offer what: profit, eligibility, selection, the control group, risk and results."""

from crosscred.campaign._eligibility import DECISIONS
from crosscred.campaign._outcomes import Outcomes
from crosscred.campaign._planning import plan
from crosscred.campaign._results import ResponseWindow, evaluate, followed_campaigns
from crosscred.campaign._rules import Condition, Criterion, Rules
from crosscred.campaign._summary import summarise

__all__ = [
    "DECISIONS",
    "Condition",
    "Criterion",
    "Outcomes",
    "ResponseWindow",
    "Rules",
    "evaluate",
    "followed_campaigns",
    "plan",
    "summarise",
]
