"""The tables of retention, conversion, lifetime value and renewal prices."""

from crosscred.schema._column import Column
from crosscred.schema._experience import coefficients
from crosscred.schema._shared import CUSTOMER_ID, PREMIUM, PRODUCT
from crosscred.schema._table import Table


def _figure(name: str, description: str) -> Column:
    return Column(name, "double", description).or_blank


def _share(name: str, description: str) -> Column:
    return Column(name, "double", description, minimum=0, maximum=1)


LIFETIME = (
    Column("lifetime_years", "double", "The years that a sale will run, at present value.", 1),
    Column("lifetime_years_sd", "double", "The standard deviation of those years.", 0),
    Column("servicing_expense", "double", "The yearly cost of administering the policy.", 0),
)
PRICE_SLOPE = Column(
    "price_slope",
    "double",
    "The change in the log-odds of acceptance for one unit more of log premium.",
)

_MODEL = (PRODUCT, Column("target", "text", "retention for renewals, conversion for contacts."))
_QUOTES = Column("quotes", "integer", "The number of prices that customers were given.", minimum=0)
_PRICE_CHANGE = Column("price_change", "double", "The change of premium: 0.05 is 5% more.")
_RETENTION = _share("retention", "The probability of renewal.")

_RESPONSES = (
    Table(name="quote_counts", grain="One product's priced quotes.", key=_MODEL, values=(_QUOTES,)),
    coefficients("price_models", "One coefficient of retention, conversion or servicing expense."),
    Table(
        name="price_responses",
        grain="One product's renewals, or its contacts with a price.",
        key=_MODEL,
        values=(
            _QUOTES,
            _share("accepted_share", "The share of the quotes that was accepted.").or_blank,
            Column(
                "verdict",
                "text",
                "usable, or why no price is optimised: wrong_sign, not_significant, no_variation "
                "or few_quotes.",
            ),
            PRICE_SLOPE.or_blank,
            _figure("price_slope_low", "The lower end of the slope's 95% interval."),
            _figure("price_slope_high", "The upper end of the slope's 95% interval."),
            _figure("elasticity", "The percentage change in acceptances for 1% more premium."),
            _figure("lowest_change", "The lower end of the observed range of price changes."),
            _figure("highest_change", "Its upper end. The rarest 1% at each end is left out."),
            _figure("usual_change", "The geometric mean of the price changes."),
            _figure("standard_odds_ratio", "Odds without a change, over those at past prices."),
            _share("auc", "The area under the ROC curve on held-out customers.").or_blank,
        ),
    ),
    Table(
        name="price_bands",
        grain="One group of past quotes, ranked by their change of price.",
        key=(*_MODEL, Column("group_number", "integer", "1 has the lowest prices.", minimum=1)),
        values=(
            _PRICE_CHANGE,
            _QUOTES,
            _share("predicted", "The group's mean fitted acceptance."),
            _share("observed", "The share of it that accepted."),
            _share("observed_low", "The lower end of the 95% interval for `observed`."),
            _share("observed_high", "The upper end of the 95% interval for `observed`."),
        ),
    ),
    Table(
        name="market_comparison",
        grain="One level of a factor, among a product's latest twelve months of quotes.",
        key=(
            *_MODEL,
            Column("factor", "text", "The factor, or (all) for all quotes."),
            Column("level_number", "integer", "The level's place in its factor.", minimum=1),
        ),
        values=(
            Column("level", "text", "The factor's value, or a band of its numbers."),
            _QUOTES,
            Column("market_ratio", "double", "Our premium over the market's: geometric mean.", 0),
            _figure("market_ratio_low", "The lower end of that mean's 95% interval."),
            _figure("market_ratio_high", "The upper end of that mean's 95% interval."),
        ),
    ),
)

_VALUES = (
    Table(
        name="lifetimes",
        grain="One prospect and one product that has a model of retention or of expenses.",
        key=(CUSTOMER_ID, PRODUCT),
        values=LIFETIME,
    ),
    Table(
        name="renewal_prices",
        grain="One customer and one held product that has a model of retention.",
        key=(CUSTOMER_ID, PRODUCT),
        values=(
            PREMIUM,
            Column("claims_cost", "double", "The predicted cost of a year's claims.", minimum=0),
            _figure("renewal_premium", "The optimised premium; blank if none was."),
            _PRICE_CHANGE.or_blank,
            _RETENTION,
            Column(
                "lifetime_value",
                "double",
                "The profit to expect over the horizon from the next renewal on, lapses allowed "
                "for: at renewal_premium, or else at the present premium.",
            ),
        ),
    ),
    Table(
        name="renewal_strategies",
        grain="One way to price all the renewals that can be priced.",
        key=(Column("strategy_number", "integer", "The row's place in the table.", minimum=1),),
        values=(
            Column("strategy", "text", "baseline, scenario, moderator, individual or frontier."),
            Column("scenario", "text", "The scenario's name in the configuration.").or_blank,
            Column("is_chosen", "boolean", "Whether renewal_prices holds these prices."),
            Column("policies", "integer", "The pairs of a customer and a product.", minimum=0),
            _RETENTION,
            Column("expected_profit", "double", "The sum of their lifetime values."),
            _PRICE_CHANGE,
            _figure("base_rate", "A scenario's or the moderator's multiplier."),
            Column("max_increase", "double", "The largest rise: for the moderator, its cap.", 0),
            _share("max_decrease", "The largest fall: for the moderator, its cap."),
        ),
    ),
)

TABLES = (*_RESPONSES, *_VALUES)
