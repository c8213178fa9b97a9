"""The tables of the credibility models and of their backtests."""

from dataclasses import replace

from crosscred import credibility
from crosscred.schema._column import Column, count, non_negative, with_interval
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


def _model_names() -> tuple[str, ...]:
    return tuple(credibility.MODELS)


def figures(name: str) -> Table:
    """The definition of a table that holds `Backtests.figures`."""
    return Table(
        name=name,
        grain=(
            "One row for each test, model, product and metric, on claims that the fits had "
            "not seen."
        ),
        key=(
            Column("test", "text", "prospect, hidden_product or next_period."),
            Column(
                "model",
                "text",
                "A credibility model, the same with the joint fit (`joint_evolutionary`), "
                "a_priori, flat_rate, sized, a model that sees only some products, such as "
                "`static from motor`, or one whose name starts with claim_score.",
            ),
            Column("product", "text", "The product predicted, or `all` for deviance_gain."),
            Column(
                "metric",
                "text",
                "deviance_ratio, squares_ratio, cost_deviance_ratio, predicted_over_observed, "
                "gini, all_but_worst_fifth or deviance_gain.",
            ),
        ),
        values=(
            replace(
                VALUE,
                description=(
                    "The figure, as a fraction. A deviance ratio of 0.9 is 10% below the a priori "
                    "fit's."
                ),
            ),
            STANDARD_ERROR,
            Column(
                "from_products",
                "text",
                "The products that the model saw, joined by +. Blank if it saw all that the "
                "test allows.",
            ).or_blank,
        ),
    )


def lift(name: str) -> Table:
    """The definition of a table that holds `Backtests.lift`."""
    return Table(
        name=name,
        grain=(
            "One row for each model, product and fifth of the customers, ranked out of fold "
            "by what their other products say."
        ),
        key=(
            MODEL,
            PRODUCT,
            Column("group_number", "integer", "1 is the fifth with the best scores.", minimum=1),
        ),
        values=(
            CUSTOMERS,
            non_negative(
                "predicted", "The group's predicted claims over its a priori expected ones."
            ),
            *with_interval(
                non_negative(
                    "observed", "The group's observed claims over its a priori expected ones."
                )
            ),
            non_negative(
                "credibility_weighted", "`observed`, with less weight on large customers."
            ),
        ),
    )


TABLES = (
    figures("next_period_backtest"),
    figures("hidden_product_backtest"),
    lift("hidden_product_lift"),
    Table(
        name="model_choice",
        grain="One row, which names the model whose scores are published and says why.",
        key=(MODEL,),
        values=(
            Column(
                "credibility_model",
                "text",
                "The same, unless claim scores rank the offers.",
                accepted_values=_model_names,
            ),
            Column("reason", "text", "Why, in a sentence or two."),
            Column(
                "fit", "text", "two_stage or joint: how the a priori claims are fitted."
            ).or_else("two_stage"),
        ),
    ),
    Table(
        name="credibility_parameters",
        grain="One row for each number of the published credibility model.",
        key=(
            MODEL,
            Column(
                "parameter",
                "text",
                "mean, within, between or persistence, or a further number of each product.",
                accepted_values=lambda: credibility.PARAMETER_NAMES,
            ),
            PRODUCT,
            replace(
                OTHER_PRODUCT.or_blank, description="The second product, for an entry of a matrix."
            ),
        ),
        values=(
            VALUE,
            replace(
                STANDARD_ERROR.or_blank,
                description="Its standard error. Blank if the number was supplied or held fixed.",
            ),
        ),
    ),
    Table(
        name="correlations",
        grain="One row for each ordered pair of different products, under the published model.",
        key=(MODEL, PRODUCT, OTHER_PRODUCT),
        values=(
            Column("correlation", "double", "How closely the two hidden risks go together.", -1, 1),
            replace(
                STANDARD_ERROR.or_blank,
                description="Its standard error. Blank if the covariance was supplied or fixed.",
            ),
            count("customers", "The customers who have held both."),
        ),
    ),
    Table(
        name="risk_profiles",
        grain="One row for each active customer and each product, held or not.",
        key=(CUSTOMER_ID, PRODUCT),
        values=(
            Column("is_held", "boolean", "Whether the customer holds it on the month's last day."),
            MODEL,
            RISK_PROFILE,
            RISK_PROFILE_SD,
        ),
    ),
)
