"""The tables of the monitoring."""

from crosscred.schema._column import Column, count, non_negative, number, with_interval
from crosscred.schema._credibility import OTHER_PRODUCT
from crosscred.schema._shared import (
    CLAIM_AMOUNT,
    CLAIM_COUNT,
    CUSTOMERS,
    EXPECTED_CLAIMS,
    EXPOSURE,
    MODEL,
    PERIOD_END,
    PRODUCT,
    RISK_PROFILE,
    STANDARD_ERROR,
    VALUE,
)
from crosscred.schema._sources import TABLE_NAME
from crosscred.schema._table import Table

_EARLIER_MONTH = Column("earlier_month", "text", "The month of the release compared with.")
_FACTOR = Column("factor", "text", "The rating factor.")
_TOTALS = (CUSTOMERS, CLAIM_COUNT, EXPECTED_CLAIMS)
_ACTUAL_OVER_EXPECTED = (
    *with_interval(non_negative("observed", "Actual claims over the a priori expected ones.")),
    non_negative(
        "dispersion", "The variance that the interval allows for, over the Poisson variance."
    ),
)

_DATA = (
    Table(
        name="feed",
        grain="One row for each product and calendar month, or year, of the last six years.",
        key=(PRODUCT, Column("first_day", "date", "The first day of the month or year.")),
        values=(
            Column("last_day", "date", "Its last day."),
            count("in_force", "The policies in force on that day."),
            EXPOSURE,
            count("terms_started", "The terms that began. A change within a term counts as one."),
            count("terms_ended", "The terms that ran out or were cancelled."),
            count(
                "claim_count",
                "The claims reported, or that occurred if they have no date. Not those of events.",
            ),
            CLAIM_AMOUNT,
            Column("has_report_dates", "boolean", "Whether most of the product's claims have one."),
            number("written_premium", "The annual premiums of the terms that began."),
        ),
    ),
    Table(
        name="doubled_rows",
        grain="One row for each input table and product.",
        key=(TABLE_NAME, PRODUCT),
        values=(
            count("rows_accepted", "The rows that were used."),
            count("rows_doubled", "Those of them in months or years where all come in pairs."),
        ),
    ),
    Table(
        name="lost_rows",
        grain="One row for each input table that had rows in the last earlier month's release.",
        key=(TABLE_NAME,),
        values=(
            _EARLIER_MONTH,
            count("earlier_rows", "Its rows then, without those of forgotten customers."),
            count("rows_now", "Its rows now."),
            count("rows_missing", "The earlier rows that have gone, other than by their age."),
        ),
    ),
    Table(
        name="volume_changes",
        grain="One row for each total, as the last release had it and as it is now.",
        key=(
            Column(
                "measure",
                "text",
                "rows_in, rows_rejected or in_force; or, over the three years that both cover, "
                "past_exposure, past_claim_count, past_claim_amount or past_written_premium.",
            ),
            Column("subject", "text", "The input table for rows, and otherwise the product."),
        ),
        values=(_EARLIER_MONTH, number("earlier_value", "The figure then."), VALUE),
    ),
)

_FIT = (
    Table(
        name="fit_by_period",
        grain="One row for each product and period.",
        key=(PRODUCT, PERIOD_END),
        values=(
            *_TOTALS,
            *_ACTUAL_OVER_EXPECTED,
            non_negative("unreported_share", "The share of its claims that is not yet known."),
        ),
    ),
    Table(
        name="fit_by_level",
        grain=(
            "One row for each level, or band, of a product's rating factor in the latest period."
        ),
        key=(PRODUCT, _FACTOR, count("level_number", "The level's place in its factor.")),
        values=(
            Column("level", "text", "The level or band. Rare levels are pooled as (other)."),
            number("band_start", "Where the band of a number begins.").or_blank,
            non_negative("share", "The share of the product's customers in it."),
            *_TOTALS,
            *(column.or_blank for column in _ACTUAL_OVER_EXPECTED),
        ),
    ),
    Table(
        name="count_distribution",
        grain="One row for each product and number of claims in a period.",
        key=(PRODUCT, count("claim_count", "The number of claims; 5 stands for five or more.")),
        values=(
            count("actual", "How often a customer had that many in a period."),
            non_negative("poisson", "How often the Poisson distribution gives it."),
            non_negative(
                "negative_binomial", "How often the negative binomial distribution gives it."
            ),
            non_negative("gamma_variance", "The variance of the latter's gamma factor."),
        ),
    ),
    Table(
        name="signal_by_period",
        grain="One row for each pair of products and period.",
        key=(PRODUCT, OTHER_PRODUCT, PERIOD_END),
        values=(
            number("covariance", "Of hidden risk in the period with the two before it."),
            STANDARD_ERROR,
            non_negative("weight", "The period's weight when several are pooled."),
        ),
    ),
)

_DRIFT = (
    Table(
        name="score_distribution",
        grain="One row for each product and point on a fixed grid of scores.",
        key=(PRODUCT, RISK_PROFILE),
        values=(
            non_negative("prospects", "The prospects near it; each is shared among a few points."),
        ),
    ),
    Table(
        name="stability",
        grain=(
            "One row for each comparison of a product's mix of a factor, or of its "
            "prospects' scores."
        ),
        key=(
            PRODUCT,
            Column("factor", "text", "The rating factor, or (scores)."),
            Column("against", "text", "`the year before`, or `the release of` a month."),
        ),
        values=(
            non_negative("psi", "The population stability index; 0 is no change."),
            Column("is_shifted", "boolean", "Whether it is above max_psi and beyond chance."),
        ),
    ),
    Table(
        name="list_turnover",
        grain="One row for the comparison with the last release's list, if there is one.",
        key=(_EARLIER_MONTH,),
        values=(
            count("earlier_offers", "The offers on that list, with its control group."),
            count("still_eligible", "Those of them that could still be made."),
            count("kept", "Those that are on this month's list."),
            non_negative(
                "turnover", "The share dropped, of those for which there was room."
            ).or_blank,
        ),
    ),
    Table(
        name="trends",
        grain="One row for each figure of this month, or of a release of the two years before.",
        key=(
            Column(
                "metric",
                "text",
                "offers, expected_profit, turnover, correlation or a credibility parameter.",
            ),
            PRODUCT.or_blank,
            OTHER_PRODUCT.or_blank,
            Column("as_of", "text", "The month that the figure is from."),
        ),
        values=(MODEL.or_blank, VALUE, STANDARD_ERROR.or_blank),
    ),
    Table(
        name="hindsight",
        grain=(
            "One row for each group of customers by an earlier release's score, with their "
            "claims since."
        ),
        key=(
            PRODUCT,
            Column("cohort", "text", "`held` the product then, or `took` it afterwards."),
            Column("group_number", "integer", "1 is the third with the best scores.", minimum=1),
        ),
        values=(
            Column("scored_month", "text", "The month whose release had the scores."),
            *_TOTALS,
            non_negative("predicted", "Predicted claims over the a priori expected ones."),
            *_ACTUAL_OVER_EXPECTED,
        ),
    ),
)

TABLES = (
    *_DATA,
    *_FIT,
    *_DRIFT,
    Table(
        name="findings",
        grain="One row for each finding of one asset.",
        values=(
            Column("check_name", "text", "The check, under a stable name to filter on."),
            PRODUCT.or_blank,
            Column("level", "text", "assumption, warning, or error, which holds back the release."),
            Column("message", "text", "What was found, and what to do about it."),
            Column("asset", "text", "The step that found it."),
        ),
    ),
)
