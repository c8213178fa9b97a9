"""The tables of the prospects' economics, of the campaign and of past campaigns' results."""

from crosscred.schema._column import Column
from crosscred.schema._experience import coefficients
from crosscred.schema._pricing import LIFETIME, PRICE_SLOPE
from crosscred.schema._shared import (
    CHANNEL,
    CUSTOMER_ID,
    EXPECTED_CLAIMS,
    PREMIUM,
    PRODUCT,
    RISK_PROFILE,
    RISK_PROFILE_SD,
)
from crosscred.schema._table import Table


def _count(name: str, description: str) -> Column:
    return Column(name, "integer", description, minimum=0)


def _share(name: str, description: str) -> Column:
    return Column(name, "double", description, minimum=0, maximum=1)


def _size(name: str, description: str) -> Column:
    return Column(name, "double", description, minimum=0)


def _amount(name: str, description: str) -> Column:
    return Column(name, "double", description)


_PRODUCT_OR_ALL = Column("product", "text", "The product, or `all` for the whole campaign.")
_SEVERITY = _size("severity", "The mean cost of a claim.")
_TAKE_UP = _share("take_up", "The probability that the offer is accepted.")
_CONTACT_COST = _size("contact_cost", "The cost of making the offer.")
_EXPENSES = (
    _share("expense_ratio", "Commission and expenses, as a share of the premium."),
    _size("acquisition_cost", "The cost of each sale."),
)
_RISK = (
    RISK_PROFILE,
    RISK_PROFILE_SD,
    EXPECTED_CLAIMS,
    _SEVERITY.or_blank,
    _size("severity_variance", "The variance of a claim's cost.").or_blank,
    PREMIUM.or_blank,
)
_EXPECTED_PROFIT = _amount(
    "expected_profit",
    "The profit to expect over the horizon, by default a year, after the cost of contact.",
).or_blank
_PROFIT_VARIANCE = _size("profit_variance", "The variance of that profit.").or_blank
_PROFIT_SD = _size("profit_sd", "The standard deviation of the total profit.")
_MAX_DISCOUNT = _share("max_discount", "The largest discount: 1 − risk_profile, and at least 0.")
_DISCOUNT = _share(
    "discount", "The share of the premium to take off, for as long as the policy runs."
)
_LIFETIME_VALUE = _amount(
    "lifetime_value", "The profit over the horizon if the offer is accepted."
).or_blank
_CRITERION = Column("criterion", "text", "expected_profit, mean_variance, risk_profile or take_up.")
_OFFERS = _count("offers", "The number of offers to make. The control group is not among them.")
_CONTROL_OFFERS = _count("control_offers", "The offers withheld as the control group.")
_EXPECTED_SALES = _size("expected_sales", "The number of sales to expect.")
_CONTACTS = _count("contacts", "The number of past contacts.")
_SALES = _count("sales", "Those of them that led to a sale.")
_CAMPAIGN_MONTH = Column("campaign_month", "text", "The month that published the campaign.")
_METRIC = Column("metric", "text", "contacts, sales, claims or profit.")

_ECONOMICS = (
    coefficients("prospect_models", "One coefficient of a prospect's claims, severity or premium."),
    coefficients("take_up_models", "One coefficient of a product's take-up."),
    Table(
        name="take_up_diagnostics",
        grain="One product that has been offered before.",
        key=(PRODUCT,),
        values=(
            _CONTACTS,
            _SALES,
            _share("auc", "The area under the ROC curve, out of fold; 0.5 is chance.").or_blank,
            Column("risk_correlation", "double", "Of sale with risk profile.", -1, 1).or_blank,
            _amount("fisher_z", "That correlation's z statistic.").or_blank,
            _share("p_value", "Small if take-up depends on risk; two-sided.").or_blank,
        ),
    ),
    Table(
        name="take_up_calibration",
        grain="One product and one group of past contacts, ranked by take-up out of fold.",
        key=(PRODUCT, Column("group_number", "integer", "1 has the lowest take-up.", minimum=1)),
        values=(
            _CONTACTS,
            _share("predicted", "The group's mean predicted take-up."),
            _share("observed", "The share of it that bought."),
            _share("observed_low", "The lower end of the 95% interval for `observed`."),
            _share("observed_high", "The upper end of the 95% interval for `observed`."),
        ),
    ),
    Table(
        name="prospects",
        grain="One prospect and one product. `offer_terms` adapts its take-up to each channel.",
        key=(CUSTOMER_ID, PRODUCT),
        values=(*_RISK, _TAKE_UP),
        if_supplied=LIFETIME,
    ),
    Table(
        name="offer_terms",
        grain="One product that has prospects, and one channel.",
        key=(PRODUCT, CHANNEL),
        values=(
            _CONTACT_COST,
            *_EXPENSES,
            _size("odds_ratio", "Multiplies the odds of a prospect's take-up."),
            _share("configured_take_up", "Replaces a prospect's take-up.").or_blank,
            PRICE_SLOPE,
            _share("observed_discount", "The furthest that a discount may go; 0 for none."),
        ),
    ),
)

_SELECTION = (
    Table(
        name="cross_sell_scores",
        grain="One prospect and one product, through the chosen channel or else the best.",
        key=(CUSTOMER_ID, PRODUCT),
        values=(
            RISK_PROFILE,
            EXPECTED_CLAIMS,
            _SEVERITY.or_blank,
            PREMIUM.or_blank,
            CHANNEL,
            _TAKE_UP,
            _CONTACT_COST,
            _EXPECTED_PROFIT,
            _PROFIT_VARIANCE,
            _MAX_DISCOUNT,
            _DISCOUNT,
            _LIFETIME_VALUE,
            Column("decision", "text", "contact, control, or the first reason for no offer."),
        ),
    ),
    Table(
        name="campaign",
        grain="One offer, with all that its profit rests on.",
        key=(CUSTOMER_ID, PRODUCT),
        values=(
            CHANNEL,
            Column("arm", "text", "contact, or control for an offer that is withheld."),
            *_RISK,
            *_EXPENSES,
            *LIFETIME,
            _TAKE_UP,
            _CONTACT_COST,
            _EXPECTED_PROFIT,
            _PROFIT_VARIANCE,
            _MAX_DISCOUNT,
            _DISCOUNT,
            _LIFETIME_VALUE,
            Column("is_required", "boolean", "Whether only min_offers puts it on the list."),
        ),
    ),
    Table(
        name="campaign_selection",
        grain="The one selection of the month; none if there are no prospects.",
        key=(_CRITERION,),
        values=(
            _OFFERS,
            _EXPECTED_SALES,
            _EXPECTED_PROFIT,
            _amount("objective", "The sum that the criterion maximises."),
            _amount("objective_bound", "No selection within the limits has a larger sum."),
            _size("gap", "The proven distance to the optimum, as a share of the bound."),
            _size("baseline_sales", "The sales of as many contacts, chosen by take-up alone."),
            _amount("baseline_profit", "The expected profit of those contacts.").or_blank,
        ),
    ),
    Table(
        name="campaign_limits",
        grain="One configured limit on the whole campaign.",
        key=(Column("limit_name", "text", "The configuration key, such as campaign.budget."),),
        values=(
            _size("limit_value", "The configured amount or number."),
            _size("used", "How much of it the campaign takes."),
            _amount("shadow_price", "What one more unit would add to the criterion's sum."),
        ),
    ),
    Table(
        name="profit_curves",
        grain="One criterion and one length of its ranking of the eligible offers.",
        key=(_CRITERION, _OFFERS),
        values=(_EXPECTED_SALES, _EXPECTED_PROFIT, _PROFIT_SD.or_blank),
    ),
    Table(
        name="profit_frontier",
        grain="The mean-variance selection at one aversion to risk.",
        key=(_size("risk_aversion", "The profit given up for one unit less of variance."),),
        values=(_OFFERS, _EXPECTED_PROFIT, _PROFIT_SD),
    ),
)

_OUTCOME = (
    Table(
        name="campaign_summary",
        grain="One product that has prospects, or the whole campaign.",
        key=(_PRODUCT_OR_ALL,),
        values=(
            _OFFERS,
            _CONTROL_OFFERS,
            _size("cost", "The cost of all contacts."),
            _EXPECTED_SALES,
            _EXPECTED_PROFIT,
            _PROFIT_SD.or_blank,
            _amount("profit_low", "The lower end of the 95% interval for the profit.").or_blank,
            _amount("profit_high", "The upper end of the 95% interval for the profit.").or_blank,
            _share("loss_probability", "The probability that the profit is negative.").or_blank,
            _amount("normal_low", "`profit_low` by the normal limit.").or_blank,
            _amount("normal_high", "`profit_high` by the normal limit.").or_blank,
            _share("normal_loss_probability", "`loss_probability` by the normal limit.").or_blank,
        ),
    ),
    Table(
        name="profit_distribution",
        grain="One of the equally wide bands of the whole campaign's profit.",
        key=(_amount("profit", "The middle of the band."),),
        values=(
            _share("probability", "The probability of a profit in the band."),
            _share("cumulative_probability", "The probability of a profit up to its upper end."),
            _share("normal_probability", "`probability` by the normal limit."),
        ),
    ),
    Table(
        name="campaign_results",
        grain="One figure for the offers that were made from an earlier month's list.",
        key=(
            _CAMPAIGN_MONTH,
            _PRODUCT_OR_ALL,
            Column("metric", "text", "sales, claims or profit."),
        ),
        values=(
            _CONTACTS,
            _amount("expected", "What the campaign's own scores led one to expect by now."),
            _amount("expected_low", "The lower end of the 95% interval for `realised`."),
            _amount("expected_high", "The upper end of the 95% interval for `realised`."),
            _amount("realised", "What has happened by now."),
        ),
    ),
    Table(
        name="campaign_effects",
        grain="One figure for an earlier month's list against its control group.",
        key=(_CAMPAIGN_MONTH, _PRODUCT_OR_ALL, _METRIC),
        values=(
            _OFFERS,
            _CONTROL_OFFERS,
            _amount("contact_mean", "The mean for an offer on the list."),
            _amount("control_mean", "The mean for an offer in the control group."),
            _amount("effect", "The first less the second: what the campaign caused, per offer."),
            _amount("effect_low", "The lower end of the 95% interval for `effect`."),
            _amount("effect_high", "The upper end of the 95% interval for `effect`."),
        ),
    ),
)

TABLES = (*_ECONOMICS, *_SELECTION, *_OUTCOME)
