"""The tables of the credibility models and of their backtests."""

from crosscred.schema._column import Column
from crosscred.schema._shared import (
    CUSTOMER_ID,
    CUSTOMERS,
    MODEL,
    PRODUCT,
    RISK_PROFILE,
    RISK_PROFILE_SD,
    STANDARD_ERROR,
    VALUE,
)
from crosscred.schema._table import Table

OTHER_PRODUCT = Column("other_product", "text", "The second product of a pair.")


def figures(name: str) -> Table:
    """A table of `Backtests.figures`."""
    return Table(
        name=name,
        grain="One figure of one model on one product.",
        key=(
            Column("test", "text", "next_period or hidden_product."),
            Column(
                "model",
                "text",
                "A credibility model, a_priori, flat_rate, or a model that sees only some "
                "products, such as `static from motor`.",
            ),
            Column("product", "text", "The product predicted, or `all` for deviance_gain."),
            Column(
                "metric",
                "text",
                "deviance_ratio, squares_ratio, gini, all_but_worst_fifth or deviance_gain.",
            ),
        ),
        values=(
            Column("from_products", "text", "The products seen, joined by +, if not all.").or_blank,
            VALUE,
            STANDARD_ERROR,
        ),
    )


def _ratio(name: str, description: str) -> Column:
    return Column(name, "double", description, minimum=0)


def lift(name: str) -> Table:
    """A table of `Backtests.lift`."""
    return Table(
        name=name,
        grain="One group of customers, for one model and one hidden product.",
        key=(
            MODEL,
            PRODUCT,
            Column("group_number", "integer", "1 is the fifth with the best scores.", minimum=1),
        ),
        values=(
            CUSTOMERS,
            _ratio("predicted", "The group's predicted claims over its a priori expected ones."),
            _ratio("observed", "The group's observed claims over its a priori expected ones."),
            _ratio("observed_low", "The lower end of the 95% interval for `observed`."),
            _ratio("observed_high", "The upper end of the 95% interval for `observed`."),
            _ratio("credibility_weighted", "`observed`, with less weight on large customers."),
        ),
    )


TABLES = (
    figures("next_period_backtest"),
    figures("hidden_product_backtest"),
    lift("hidden_product_lift"),
    Table(
        name="model_choice",
        grain="The one model whose scores are published.",
        key=(MODEL,),
        values=(
            Column("credibility_model", "text", "The same, unless claim scores rank the offers."),
            Column("reason", "text", "Why, in a sentence or two."),
        ),
    ),
    Table(
        name="credibility_parameters",
        grain="One number of the credibility model.",
        key=(
            MODEL,
            Column("parameter", "text", "mean, within, between or persistence."),
            PRODUCT,
            OTHER_PRODUCT.or_blank,
        ),
        values=(VALUE, STANDARD_ERROR.or_blank),
    ),
    Table(
        name="correlations",
        grain="One ordered pair of different products.",
        key=(MODEL, PRODUCT, OTHER_PRODUCT),
        values=(
            Column("correlation", "double", "How closely the two hidden risks go together.", -1, 1),
            STANDARD_ERROR.or_blank,
            Column("customers", "integer", "The customers who have held both.", minimum=0),
        ),
    ),
    Table(
        name="risk_profiles",
        grain="One active customer and one product, held or not.",
        key=(CUSTOMER_ID, PRODUCT),
        values=(
            Column("is_held", "boolean", "Whether the customer holds it on the month's last day."),
            MODEL,
            RISK_PROFILE,
            RISK_PROFILE_SD,
        ),
    ),
)
