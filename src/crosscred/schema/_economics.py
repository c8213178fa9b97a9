"""The tables of what an offer to each prospect would bring."""

from crosscred.schema._column import Column, count, non_negative, number, share, with_interval
from crosscred.schema._experience import COST_ONLY_SHARE, IS_COST_ONLY, coefficients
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
from crosscred.schema._sources import INPUTS
from crosscred.schema._table import Table

SEVERITY = non_negative(
    "severity", "The mean cost of a claim in the coming year, at ultimate value and without events."
)
TAKE_UP = share("take_up", "The probability of a sale after a contact.")
WITHOUT_CONTACT = share("take_up_without_contact", "The probability of a sale without one.")
CONTACT_COST = non_negative("contact_cost", "The cost of making the offer.")
CONTACTS = count("contacts", "The number of past contacts.")
EXPENSES = (
    share("expense_ratio", "Commission and expenses, as a share of the premium."),
    non_negative("acquisition_cost", "The cost of each sale."),
)
RISK = (
    RISK_PROFILE,
    RISK_PROFILE_SD,
    EXPECTED_CLAIMS,
    SEVERITY.or_blank,
    non_negative("severity_variance", "The variance of a claim's cost.").or_blank,
    PREMIUM.or_blank,
)
COST_PROFILE = non_negative(
    "cost_profile", "The customer's cost of claims, as a multiple of the a priori cost."
)
COST_PROFILE_SD = non_negative("cost_profile_sd", "The standard deviation of its error.")
BUYER_RATIO = non_negative("buyer_ratio", "A buyer's claims over what their scores predict.")
UNASKED_RATIO = non_negative("unasked_ratio", "The same for those who buy without a contact.")
FIRST_YEAR_RATIO = non_negative("first_year_ratio", "A first term's premium over the second's.")
_EVENT_LOAD = non_negative("event_load", "The cost of events, as a share of the premium.")
_BROUGHT_FORWARD = share("brought_forward", "The share of the uplift that is gone after a year.")
_UPLIFT_ODDS = non_negative("uplift_odds_ratio", "Multiplies the odds of persuading a prospect.")


def _covariances(name: str) -> Table:
    return Table(
        name=name,
        grain="One row for each pair of a shrunk model's coefficients.",
        key=(
            PRODUCT,
            Column("target", "text", "What the model predicts."),
            count("coefficient_number", "One coefficient's place in its model."),
            count("other_number", "The other's, which is no lower."),
        ),
        values=(number("covariance", "Of their errors."),),
    )


_COSTS = (
    coefficients(
        "prospect_models",
        "One row for each coefficient of a prospect's claims, severity or premium.",
    ),
    coefficients("cost_models", "One row for each coefficient of the cost over the tariff."),
    _covariances("cost_covariances"),
    Table(
        name="cost_levels",
        grain="One row for each product, with how its cost is brought to the coming year.",
        key=(PRODUCT,),
        values=(
            count("claims", "Its claims, without those of events and those that only cost."),
            Column("has_amounts", "boolean", "Whether its claims have amounts."),
            Column("is_developed", "boolean", "Whether valuations show how amounts develop."),
            Column("is_trended", "boolean", "Whether its own data or a setting gives its trend."),
            number("cost_trend", "The yearly growth of the cost of claims, as a fraction."),
            number("premium_trend", "The yearly growth of premiums."),
            number(
                "observed_loss_ratio", "Its own, for the coming year and without events."
            ).or_blank,
            share("credibility", "The weight of that against the book's or the configured one."),
            non_negative("loss_ratio", "The blend of the two.").or_blank,
            count("event_days", "The days on which it had an event."),
            _EVENT_LOAD,
            non_negative("event_load_sd", "The standard deviation of next year's load."),
            non_negative("ultimate_factor", "Multiplies the cost, for development."),
            non_negative("trend_factor", "Multiplies it for the trend, using the older years too."),
            non_negative("level_factor", "Multiplies it for the blend."),
            non_negative("premium_factor", "Trends the premium; adds events to a derived one."),
            non_negative("severity_factor", "Takes a recent amount to a renewal's, with events."),
            non_negative("tariff", "The premium in the cost's unit; blank if derived.").or_blank,
            non_negative("level_sd", "The relative error of the cost's level."),
            non_negative("trend_sd", "The relative error from its trend and development."),
            non_negative("mean_profile", "Its holders' claims over the a priori ones.").or_else(1),
            COST_ONLY_SHARE,
            share("cost_only_cost_share", "Their share of the cost.").or_else(0),
            share("peril_weight", "That of the sum of the perils' fits in the cost.").or_else(0),
            share("premium_weight", "How far the premiums have that sum's shape.").or_else(0),
        ),
    ),
    Table(
        name="perils",
        grain="One row for each product and peril, and whether `cost_only` names those claims.",
        key=(
            PRODUCT,
            Column("peril", "text", "The peril, (blank), or (other) beyond the 30 commonest."),
            IS_COST_ONLY,
        ),
        values=(
            count("claims", "Their number, without those of events."),
            number("claim_amount", "The sum of their amounts so far."),
            number(
                "signal",
                "The slope of their frequency on a customer's record on other products, both "
                "relative to the average. At 0 they say nothing of the customer.",
            ).or_blank,
            non_negative("signal_sd", "Its standard error.").or_blank,
        ),
    ),
    coefficients("amount_models", "One row for each coefficient of a holder's a priori amount."),
    Table(
        name="severity_parameters",
        grain="One row for each product, with how a claim's amount follows the customer.",
        key=(PRODUCT,),
        values=(
            count("claimants", "The active customers with an amount, if they are at least 30."),
            number("own_elasticity", "γ by the product's own claims alone.").or_blank,
            non_negative("own_elasticity_sd", "Its standard error.").or_blank,
            number("elasticity", "γ as it is used: a claim's amount goes with Θ to this power."),
            non_negative("elasticity_sd", "The standard deviation of its error."),
            non_negative("shared_variance", "Of a customer's effect on all their log amounts."),
            non_negative("own_variance", "Of their further effect on one product's."),
            non_negative("within_variance", "Of one claim's log amount around those."),
            number("log_level", "The mean log of many claims' amount over the a priori one."),
            number("log_skew", "What is added to that for n claims, times n."),
            non_negative("holders_level", "The holders' mean multiplier, which is divided out."),
        ),
    ),
    Table(
        name="cost_profiles",
        grain="One row for each active customer and product, for the claims that count.",
        key=(CUSTOMER_ID, PRODUCT),
        values=(COST_PROFILE, COST_PROFILE_SD),
    ),
    coefficients("newcomer_models", "One row for each coefficient of a first term's premium."),
    _covariances("newcomer_covariances"),
    Table(
        name="buyers",
        grain="One row for each product, with how its buyers differ from its holders.",
        key=(PRODUCT,),
        values=(
            count("buyers", "Recent sales that followed an offer."),
            count("buyers_claims", "The claims on those policies."),
            BUYER_RATIO,
            non_negative("buyer_ratio_sd", "Its standard error."),
            UNASKED_RATIO,
            non_negative("newcomer_ratio", "A first term's premium over a holder's.").or_blank,
            FIRST_YEAR_RATIO,
        ),
    ),
)

_SALES = (
    Table(
        name="responses",
        grain="One row for each past offer, made or withheld, with what followed.",
        key=INPUTS["contacts"].key,
        values=(
            *INPUTS["contacts"].values,
            Column("bought", "boolean", "Sold, or covered within the response time.").or_blank,
            non_negative("weight", "The part of that time before a withheld offer was made."),
            Column("bought_later", "boolean", "Covered unasked later within a year.").or_blank,
        ),
        has_factors=True,
    ),
    coefficients("take_up_models", "One row for each coefficient of a product's take-up."),
    _covariances("take_up_covariances"),
    coefficients(
        "plain_take_up_models", "One row for each coefficient of the uncorrected take-up."
    ),
    Table(
        name="take_up_diagnostics",
        grain="One row for each product that has been offered before.",
        key=(PRODUCT,),
        values=(
            CONTACTS,
            count("sales", "Those of them that led to a sale."),
            share("auc", "The area under the ROC curve, out of fold; 0.5 is chance.").or_blank,
            Column("risk_correlation", "double", "Of sale with risk profile.", -1, 1).or_blank,
            number("fisher_z", "That correlation's z statistic.").or_blank,
            share("p_value", "Small if take-up depends on risk; two-sided.").or_blank,
        ),
    ),
    Table(
        name="take_up_calibration",
        grain=(
            "One row for each product and group of past contacts, ranked by take-up out of fold."
        ),
        key=(PRODUCT, Column("group_number", "integer", "1 has the lowest take-up.", minimum=1)),
        values=(
            CONTACTS,
            share("predicted", "The group's mean predicted take-up."),
            *with_interval(share("observed", "The share of it that bought.")),
        ),
    ),
    Table(
        name="uplift",
        grain="One row for each product that has been offered before, with what a contact added.",
        key=(PRODUCT,),
        values=(
            CONTACTS,
            count("own_offers", "Those of them with an offer_id."),
            count("control_offers", "The offers that were withheld."),
            Column(
                "basis", "text", "What the contacts are compared with: control, uncalled or none."
            ),
            share("without_contact", "The share of those that bought.").or_blank,
            *with_interval(number("uplift", "The contacts' share less that.").or_blank),
            _BROUGHT_FORWARD,
        ),
    ),
    Table(
        name="channel_uplifts",
        grain="One row for each product and channel, where both arms are known.",
        key=(PRODUCT, CHANNEL),
        values=(
            Column("strongest_channel", "text", "The one that it is compared with."),
            _UPLIFT_ODDS,
        ),
    ),
)

_OFFERS = (
    Table(
        name="prospects",
        grain="One row for each prospect and product. `offer_terms` adapts take-up to a channel.",
        key=(CUSTOMER_ID, PRODUCT),
        values=(*RISK, TAKE_UP),
        if_supplied=(
            *LIFETIME,
            WITHOUT_CONTACT,
            non_negative("standard_premium", "What a like holder will pay.").or_blank,
            non_negative("uncorrected_severity", "Gives the plain fits' cost.").or_blank,
            non_negative("uncorrected_premium", "By the plain fit.").or_blank,
            share("uncorrected_take_up", "By the plain fit."),
            non_negative("unscored_premium", "At the mean risk profile.").or_blank,
            share("unscored_take_up", "At the mean risk profile."),
            share("unscored_take_up_without_contact", "At the mean risk profile."),
            COST_PROFILE,
            COST_PROFILE_SD,
            COST_ONLY_SHARE,
        ),
    ),
    Table(
        name="offer_terms",
        grain="One row for each product that has prospects, and each channel.",
        key=(PRODUCT, CHANNEL),
        values=(
            CONTACT_COST,
            *EXPENSES,
            non_negative("odds_ratio", "Multiplies the odds of a prospect's take-up."),
            share("configured_take_up", "Replaces a prospect's take-up.").or_blank,
            PRICE_SLOPE,
            share("observed_discount", "The furthest that a discount may go; 0 for none."),
        ),
        if_supplied=(
            _UPLIFT_ODDS,
            non_negative("uncorrected_odds_ratio", "`odds_ratio` for the uncorrected take-up."),
            share("configured_without_contact", "Replaces the take-up without contact.").or_blank,
            _BROUGHT_FORWARD,
            BUYER_RATIO,
            UNASKED_RATIO,
            FIRST_YEAR_RATIO,
            _EVENT_LOAD,
        ),
    ),
)

TABLES = (*_COSTS, *_SALES, *_OFFERS)
