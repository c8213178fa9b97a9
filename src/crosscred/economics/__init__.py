"""What an offer would bring: a prospect's claims, their cost, the premium and the take-up."""

from crosscred.economics._channels import ANY_CHANNEL, offer_terms
from crosscred.economics._diagnostics import area_under_curve, calibration
from crosscred.economics._marketing import fit_marketing_scores
from crosscred.economics._prospects import Estimator, check_holders, estimator, value_prospects
from crosscred.economics._risk_models import fit_risk_models
from crosscred.economics._standing import CHANNEL, HOLDINGS, describe_contacts, describe_prospects
from crosscred.economics._take_up import TakeUpFit, fit_take_up
from crosscred.economics._terms import Marketing, Terms

__all__ = [
    "ANY_CHANNEL",
    "CHANNEL",
    "HOLDINGS",
    "Estimator",
    "Marketing",
    "TakeUpFit",
    "Terms",
    "area_under_curve",
    "calibration",
    "check_holders",
    "describe_contacts",
    "describe_prospects",
    "estimator",
    "fit_marketing_scores",
    "fit_risk_models",
    "fit_take_up",
    "offer_terms",
    "value_prospects",
]
