"""How customers answer to a price: retention, conversion, lifetime value and the best price."""

from crosscred.pricing._discounts import add_price_terms, best_discounts
from crosscred.pricing._in_force import describe_in_force, value_in_force
from crosscred.pricing._lifetime import FIRST_YEAR, Horizon, add_lifetimes, prospect_lifetimes
from crosscred.pricing._models import fit_price_models
from crosscred.pricing._quotes import count_quotes, describe_offers, describe_renewals
from crosscred.pricing._scenarios import Scenario
from crosscred.pricing._standing import Records
from crosscred.pricing._strategies import RenewalRules, price_renewals

__all__ = [
    "FIRST_YEAR",
    "Horizon",
    "Records",
    "RenewalRules",
    "Scenario",
    "add_lifetimes",
    "add_price_terms",
    "best_discounts",
    "count_quotes",
    "describe_in_force",
    "describe_offers",
    "describe_renewals",
    "fit_price_models",
    "price_renewals",
    "prospect_lifetimes",
    "value_in_force",
]
