"""The tables of the campaign, of its forecast and of past campaigns' results."""

from typing import get_args

from crosscred import campaign
from crosscred.schema._column import Column, count, non_negative, number, share, with_interval
from crosscred.schema._economics import (
    BUYER_RATIO,
    CONTACT_COST,
    CONTACTS,
    COST_PROFILE,
    COST_PROFILE_SD,
    EXPENSES,
    FIRST_YEAR_RATIO,
    RISK,
    SEVERITY,
    TAKE_UP,
    UNASKED_RATIO,
    WITHOUT_CONTACT,
)
from crosscred.schema._experience import COST_ONLY_SHARE
from crosscred.schema._pricing import LIFETIME
from crosscred.schema._shared import (
    CHANNEL,
    CUSTOMER_ID,
    EXPECTED_CLAIMS,
    PREMIUM,
    PRODUCT,
    RISK_PROFILE,
)
from crosscred.schema._table import Table


def _criteria() -> tuple[str, ...]:
    return get_args(campaign.Criterion)


def _bridge_steps() -> tuple[str, ...]:
    return tuple(campaign.BRIDGE_STEPS)


def _decisions() -> tuple[str, ...]:
    return tuple(campaign.DECISIONS)


_PRODUCT_OR_ALL = Column("product", "text", "The product, or `all` for the whole campaign.")
_EXPECTED_PROFIT = number(
    "expected_profit",
    "What making the offer adds over the horizon, by default a year, after the cost of contact.",
).or_blank
_PROFIT_VARIANCE = non_negative("profit_variance", "The variance of that profit.").or_blank
_PROFIT_SD = non_negative("profit_sd", "The standard deviation of the total profit.")
_MAX_DISCOUNT = share(
    "max_discount", "The largest discount: 1 − cost_profile, from 0 up to `break_even_discount`."
)
_DISCOUNT = share(
    "discount", "The share of the premium to take off, for as long as the policy runs."
)
_LIFETIME_VALUE = number(
    "lifetime_value", "The profit over the horizon if the offer is accepted."
).or_blank
_ADDED = (
    WITHOUT_CONTACT.or_else(0),
    BUYER_RATIO.or_else(1),
    share("break_even_discount", "The discount at which the expected profit is 0.").or_else(None),
    non_negative("event_cost", "A buyer's yearly share of storms and other events.").or_else(0),
    number("profit_without_contact", "What the customer would bring without the offer.").or_else(
        None
    ),
)
_WITHOUT_SCORES = number(
    "profit_without_scores",
    "The worth of the best list that the same economics choose with no risk profiles.",
).or_else(None)
_CRITERION = Column(
    "criterion", "text", f"The criterion: {', '.join(_criteria())}.", accepted_values=_criteria
)
_OFFERS = count("offers", "The number of offers to make. The control group is not among them.")
_CONTROL_OFFERS = count("control_offers", "The offers withheld as the control group.")
_EXPECTED_SALES = non_negative("expected_sales", "The number of sales to expect.")
_CAMPAIGN_MONTH = Column("campaign_month", "text", "The month that published the campaign.")
_METRIC = Column("metric", "text", "contacts, sales, claims or profit.")

_SELECTION = (
    Table(
        name="cross_sell_scores",
        grain=(
            "One row for each prospect and product, through the chosen channel or else the best."
        ),
        key=(CUSTOMER_ID, PRODUCT),
        values=(
            RISK_PROFILE,
            EXPECTED_CLAIMS,
            SEVERITY.or_blank,
            PREMIUM.or_blank,
            CHANNEL,
            TAKE_UP,
            CONTACT_COST,
            _EXPECTED_PROFIT,
            _PROFIT_VARIANCE,
            _MAX_DISCOUNT,
            Column(
                "decision",
                "text",
                "contact, control, explore, or the first reason for no offer.",
                accepted_values=_decisions,
            ),
            _DISCOUNT,
            _LIFETIME_VALUE,
            *_ADDED,
            COST_PROFILE.or_else(None),
        ),
    ),
    Table(
        name="campaign",
        grain="One row for each offer, to be made or withheld as the control group.",
        key=(CUSTOMER_ID, PRODUCT),
        values=(
            CHANNEL,
            Column(
                "arm", "text", "contact, explore for a random offer, or control for a withheld one."
            ),
            *RISK,
            *EXPENSES,
            *LIFETIME,
            TAKE_UP,
            CONTACT_COST,
            _EXPECTED_PROFIT,
            _PROFIT_VARIANCE,
            _MAX_DISCOUNT,
            _DISCOUNT,
            _LIFETIME_VALUE,
            Column("is_required", "boolean", "Whether only min_offers puts it on the list."),
            *_ADDED,
            UNASKED_RATIO.or_else(1),
            FIRST_YEAR_RATIO.or_else(1),
            COST_ONLY_SHARE,
            COST_PROFILE_SD.or_else(None),
            COST_PROFILE.or_else(None),
        ),
    ),
    Table(
        name="campaign_selection",
        grain=(
            "One row for the month's selection: its proven distance to the optimum, and its "
            "gain over as many contacts through each channel chosen by take-up alone."
        ),
        key=(_CRITERION,),
        values=(
            _OFFERS,
            _EXPECTED_SALES,
            _EXPECTED_PROFIT,
            number("objective", "The sum that the criterion maximises."),
            number("objective_bound", "No selection within the limits has a larger sum."),
            non_negative("gap", "The proven distance to the optimum, as a share of the bound."),
            non_negative(
                "baseline_sales", "The sales of as many contacts, chosen by take-up alone."
            ),
            number("baseline_profit", "The expected profit of those contacts.").or_blank,
        ),
    ),
    Table(
        name="campaign_limits",
        grain="One row for each configured limit, with the worth of one more unit of it.",
        key=(Column("limit_name", "text", "The configuration key, such as campaign.budget."),),
        values=(
            non_negative("limit_value", "The configured amount or number."),
            non_negative("used", "How much of it the campaign takes."),
            number("shadow_price", "What one more unit would add to the criterion's sum."),
        ),
    ),
    Table(
        name="profit_curves",
        grain="One row for each criterion and length of its ranking of the eligible offers.",
        key=(_CRITERION, _OFFERS),
        values=(_EXPECTED_SALES, _EXPECTED_PROFIT, _PROFIT_SD.or_blank),
    ),
    Table(
        name="profit_frontier",
        grain="One row for each aversion to risk, with its mean-variance selection.",
        key=(non_negative("risk_aversion", "The profit given up for one unit less of variance."),),
        values=(_OFFERS, _EXPECTED_PROFIT, _PROFIT_SD),
    ),
)

_OUTCOME = (
    Table(
        name="campaign_summary",
        grain="One row for each product that has prospects, and one for `all`.",
        key=(_PRODUCT_OR_ALL,),
        values=(
            _OFFERS,
            _CONTROL_OFFERS,
            non_negative("cost", "The cost of all contacts."),
            _EXPECTED_SALES,
            _EXPECTED_PROFIT,
            _PROFIT_SD.or_blank,
            number("profit_low", "The lower end of the 95% interval for the profit.").or_blank,
            number("profit_high", "The upper end of the 95% interval for the profit.").or_blank,
            share("loss_probability", "The probability that the profit is negative.").or_blank,
            number("normal_low", "`profit_low` by the normal limit.").or_blank,
            number("normal_high", "`profit_high` by the normal limit.").or_blank,
            share("normal_loss_probability", "`loss_probability` by the normal limit.").or_blank,
            number(
                "gain_from_scores",
                "What the risk profiles add, as a fraction of `profit_without_scores`. "
                "Blank unless that is above 0.",
            ).or_else(None),
            _WITHOUT_SCORES,
            count("explore_offers", "Those of `offers` that were drawn at random.").or_else(0),
        ),
    ),
    Table(
        name="profit_bridge",
        grain=(
            "One row for each product, and `all`, and each step from the uncorrected estimate to "
            "the forecast."
        ),
        key=(_PRODUCT_OR_ALL, Column("step_number", "integer", "The step's place.", minimum=1)),
        values=(
            Column("step", "text", "The correction.", accepted_values=_bridge_steps),
            number("expected_profit", "After this step. The last is the forecast.").or_blank,
            number("change", "How far this step moved it.").or_blank,
        ),
    ),
    Table(
        name="unscored_profit",
        grain="One row for each product, and `all`.",
        key=(_PRODUCT_OR_ALL,),
        values=(_WITHOUT_SCORES,),
    ),
    Table(
        name="forecast_errors",
        grain="One row for each product on the list, and `all`.",
        key=(_PRODUCT_OR_ALL,),
        values=(
            _EXPECTED_SALES,
            non_negative("estimate_sd", "Of the expected profit, from the errors of the fits."),
            non_negative("event_cost", "What events are expected to cost."),
            non_negative("event_sd", "The standard deviation of that cost."),
        ),
    ),
    Table(
        name="profit_distribution",
        grain="One row for each band of the whole campaign's profit.",
        key=(number("profit", "The middle of the band."),),
        values=(
            share("probability", "The probability of a profit in the band."),
            share("cumulative_probability", "The probability of a profit up to its upper end."),
            share("normal_probability", "`probability` by the normal limit."),
        ),
    ),
    Table(
        name="campaign_results",
        grain="One row for each earlier campaign, product and figure, expected against realised.",
        key=(
            _CAMPAIGN_MONTH,
            _PRODUCT_OR_ALL,
            Column("metric", "text", "sales, claims or profit."),
        ),
        values=(
            CONTACTS,
            number("expected", "What the campaign's own scores led one to expect by now."),
            number("expected_low", "The lower end of the 95% interval for `realised`."),
            number("expected_high", "The upper end of the 95% interval for `realised`."),
            number("realised", "What has happened by now."),
        ),
    ),
    Table(
        name="campaign_effects",
        grain="One row for each earlier campaign, product and figure, contact against control.",
        key=(_CAMPAIGN_MONTH, _PRODUCT_OR_ALL, _METRIC),
        values=(
            _OFFERS,
            _CONTROL_OFFERS,
            number("contact_mean", "The mean for an offer on the list."),
            number("control_mean", "The mean for an offer in the control group."),
            *with_interval(
                number("effect", "The first less the second: what the campaign caused, per offer.")
            ),
        ),
    ),
)

TABLES = (*_SELECTION, *_OUTCOME)
