"""The tables of experience and of the a priori fits."""

from dataclasses import replace

from crosscred.schema._column import Column, count, non_negative, number, share
from crosscred.schema._shared import (
    CLAIM_AMOUNT,
    CLAIM_COUNT,
    CUSTOMER_ID,
    EXPECTED_CLAIMS,
    EXPOSURE,
    PERIOD_END,
    PREMIUM,
    PRODUCT,
    STANDARD_ERROR,
)
from crosscred.schema._table import Table

REPORTED_EXPOSURE = non_negative(
    "reported_exposure", "Exposure times the share of its claims that should be known by now."
)
IS_COST_ONLY = Column("is_cost_only", "boolean", "Whether the product's `cost_only` names it.")
COST_ONLY_SHARE = share(
    "cost_only_share", "The share of the a priori claims that `cost_only` names."
).or_else(0)


def coefficients(name: str, grain: str) -> Table:
    """The definition of a table of regressions, as `regression.to_table` writes it."""
    return Table(
        name=name,
        grain=grain,
        key=(
            PRODUCT,
            Column("target", "text", "What the model predicts, such as frequency."),
            Column("coefficient_number", "integer", "The coefficient's place in its model."),
        ),
        values=(
            Column("family", "text", "The distribution, such as poisson or gamma."),
            number(
                "dispersion",
                "For amounts, variance over squared mean; for the negative binomial, φ; else 1.",
            ),
            Column("factor", "text", "The rating factor, or (intercept)."),
            Column("other_factor", "text", "The second factor of an interaction.").or_blank,
            Column("level", "text", "The factor's value, a spline's knot, or `per unit`."),
            Column("kind", "text", "intercept, level, slope, knot, blank or interaction."),
            Column("is_base", "boolean", "Whether the other levels are relative to this one."),
            number("weight", "The exposure, claims or contacts behind it."),
            number("events", "The claims or sales behind it."),
            number("position", "A knot, or where a linear term is zero.").or_blank,
            number("lowest", "The least number that the fit saw.").or_blank,
            number("highest", "The greatest number that the fit saw.").or_blank,
            Column("treatment", "text", "estimated, shrunk, base or dropped."),
            number("coefficient", "The effect, on the log or logit scale."),
            STANDARD_ERROR.or_blank,
        ),
    )


TABLES = (
    Table(
        name="reporting_delays",
        grain="One row for each product and length of delay.",
        key=(PRODUCT, count("delay_days", "Days since the loss.")),
        values=(share("reported_share", "The share of claims known by then."),),
    ),
    Table(
        name="event_claims",
        grain="One row for each claim that belongs to an event, such as a storm.",
        key=(Column("claim_id", "text", "The claim."),),
        values=(
            CUSTOMER_ID,
            PRODUCT,
            Column("loss_date", "date", "The day of the event."),
            Column("postcode", "text", "Where the loss was, if that is known.").or_blank,
            Column("amount", "double", "The claim's cost.").or_blank,
        ),
    ),
    Table(
        name="claims_set_apart",
        grain="One row for each claim that does not count toward the risk profiles.",
        key=(Column("claim_id", "text", "The claim."),),
        values=(CUSTOMER_ID, IS_COST_ONLY),
    ),
    Table(
        name="spells",
        grain="One row for each customer, product and stretch of unbroken cover.",
        key=(CUSTOMER_ID, PRODUCT, Column("start_date", "date", "Its first day.")),
        values=(
            Column("end_date", "date", "Its last known day; blank if open.").or_blank,
            Column("premium", "double", "The annual premium of its first term.").or_blank,
            Column("second_premium", "double", "That after its first renewal.").or_blank,
            Column("first_years", "double", "The reported exposure of its first year."),
            Column("first_claims", "integer", "The claims of that year that count."),
            Column("later_years", "double", "The reported exposure after it."),
            Column("later_claims", "integer", "The claims after it that count."),
        ),
    ),
    Table(
        name="book_outline",
        grain="One product. A factor's column is blank if no recent policy row has that factor.",
        key=(PRODUCT,),
        values=(
            Column("last_year", "integer", "The last year of the yearly table.").or_blank,
            Column("last_covered_year", "integer", "Its last year with exposure.").or_blank,
            Column("has_amounts", "boolean", "Whether a recent dated claim has one.").or_blank,
            COST_ONLY_SHARE,
        ),
        has_factors=True,
    ),
    Table(
        name="observations",
        grain="One row for each stretch of cover within one period, with its rating factors.",
        values=(
            CUSTOMER_ID,
            PRODUCT,
            PERIOD_END,
            EXPOSURE,
            REPORTED_EXPOSURE,
            CLAIM_COUNT,
            CLAIM_AMOUNT.or_blank,
            PREMIUM.or_blank,
            non_negative("tariff_claims", "The insurer's own expected claims.").or_blank,
        ),
        if_supplied=(count("claims_with_amount", "Those of dated claims that have one."),),
        has_factors=True,
    ),
    Table(
        name="holdings",
        grain="One row for each product that a customer holds on the month's last day.",
        key=(CUSTOMER_ID, PRODUCT),
    ),
    coefficients(
        "frequency_models", "One row for each coefficient of a product's a priori frequency."
    ),
    Table(
        name="expected_claims",
        grain="One row for each customer, product and twelve-month period with cover.",
        key=(CUSTOMER_ID, PRODUCT, PERIOD_END),
        values=(
            EXPOSURE,
            REPORTED_EXPOSURE,
            replace(
                CLAIM_COUNT,
                description=(
                    "The claims known by the month's last day, without those of events and those "
                    "that only cost."
                ),
            ),
            replace(
                CLAIM_AMOUNT.or_blank,
                description="The sum of those claims' amounts. Blank where none of them has one.",
            ),
            replace(
                EXPECTED_CLAIMS,
                description="The a priori number of claims to be known by the month's last day.",
            ),
            replace(
                PREMIUM.or_blank,
                description="The annual premium of one policy, averaged over the period's cover.",
            ),
            non_negative(
                "period_effect",
                "The calendar year's multiplier of `expected_claims`, which credibility allows "
                "for. It is 1 unless the fit is joint.",
            ).or_else(1.0),
        ),
        has_factors=True,
    ),
)
