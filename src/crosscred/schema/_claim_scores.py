"""The tables of the bonus-malus scales, and of the comparison of all models."""

from dataclasses import replace

from crosscred.schema._column import Column, count, number
from crosscred.schema._credibility import figures, lift
from crosscred.schema._experience import coefficients
from crosscred.schema._shared import (
    CLAIM_COUNT,
    CUSTOMER_ID,
    EXPOSURE,
    MODEL,
    PERIOD_END,
    PRODUCT,
    STANDARD_ERROR,
)
from crosscred.schema._table import Table

_SCALE = (
    Column("jump", "integer", "The levels that a claim costs.", minimum=1),
    Column("top_level", "integer", "The best level. The worst is 1.", minimum=3),
    Column("entry_level", "integer", "The level of a customer without history.", minimum=1),
)
_LEVEL = Column("score_level", "integer", "The score, cut toward the entry level.", minimum=1)
_APPLIES_TO = Column("applies_to", "text", "holders of the product, or prospects for it.")
_BASIS = Column("basis", "text", "amounts where the data has them, else counts.")


def _parts_of(role: str) -> tuple[Column, ...]:
    """The columns that say what a premium of the mini-max table is made of."""
    return (
        Column(f"{role}_model", "text", f"The {role}'s name without its families."),
        Column(
            f"{role}_frequency_family",
            "text",
            "Its family of counts. Credibility and the flat rate have the product's own.",
        ),
        Column(
            f"{role}_severity_family", "text", "Its family of claim sizes. Blank on counts."
        ).or_blank,
    )


TABLES = (
    Table(
        name="earlier_experience",
        grain="One row for each customer, product and period before the history window.",
        key=(CUSTOMER_ID, PRODUCT, PERIOD_END),
        values=(EXPOSURE, CLAIM_COUNT),
    ),
    Table(
        name="claim_scales",
        grain=(
            "One row for each of a product's best scales. Empty unless claim scores are enabled."
        ),
        key=(PRODUCT, Column("place", "integer", "1 is the scale in use.", minimum=1)),
        values=(
            *_SCALE,
            Column("origin", "text", "search, configured, or fallback for lack of data."),
            number("screened_gini", "Its ratio Gini in the screening.").or_blank,
            number(
                "gini",
                "Its ratio Gini on the last period, fitted jointly with the factors. That period "
                "chose it, so `backtests` has the fair figure.",
            ).or_blank,
            STANDARD_ERROR.or_blank,
            count("allowed_scales", "How many searched scales had no thin level."),
        ),
    ),
    Table(
        name="claim_scores",
        grain="One row for each customer and product held. Empty unless claim scores are enabled.",
        key=(CUSTOMER_ID, PRODUCT),
        values=(
            Column("claim_score", "double", "The place on the scale. Higher is better.", minimum=1),
            _LEVEL,
        ),
    ),
    Table(
        name="claim_score_effects",
        grain=(
            "One row for each product, audience, product with a score, and level of that "
            "score. Empty unless claim scores are enabled."
        ),
        key=(
            replace(PRODUCT, description="The product whose frequency is rated."),
            _APPLIES_TO,
            Column("score_product", "text", "The product on which the score was earned."),
            _LEVEL,
        ),
        values=(
            number("relativity", "The factor on the frequency, against the entry level."),
            number("relativity_low", "The lower end of its 95% band."),
            number("relativity_high", "The upper end of its 95% band."),
            Column("effect_form", "text", "linear, piecewise_linear or cubic."),
            *_SCALE,
            replace(
                EXPOSURE,
                description="The years of cover on the product that were fitted at this level.",
            ),
            replace(CLAIM_COUNT, description="The claims in those years."),
        ),
    ),
    Table(
        name="claim_score_bases",
        grain="One row for each product, for its holders or for its prospects.",
        key=(PRODUCT, _APPLIES_TO),
        values=(
            number("base_profile", "The risk profile with every score at its entry level."),
            number("spread", "The standard deviation of the risk still hidden, over the profile."),
        ),
    ),
    coefficients(
        "claim_score_coefficients",
        "One row for each coefficient that was fitted beside the scores.",
    ),
    Table(
        name="model_fits",
        grain=(
            "One row for each fit of a product's frequency or severity. All figures are on "
            "the rows fitted. Empty unless claim scores are enabled."
        ),
        key=(
            PRODUCT,
            Column("target", "text", "frequency or severity."),
            Column("model", "text", "a_priori, or a model with claim scores."),
            Column("family", "text", "The distribution."),
        ),
        values=(
            number("log_likelihood", "With its constants, so that families can be compared."),
            number("parameters", "Their effective number: a shrunk one counts for less than 1."),
            number("aic", "Akaike's information criterion. Lower is better."),
            number("bic", "The Bayesian information criterion. Lower is better."),
            number("dispersion", "For amounts, variance over squared mean; for counts, φ or 1."),
            number("tail_index", "The shape of the Pareto distribution.").or_blank,
            Column("tested_against", "text", "The simpler model or family.").or_blank,
            number("likelihood_ratio", "Twice the gain in log-likelihood over that.").or_blank,
            number("p_value", "The chance of such a gain if the simpler one is right.").or_blank,
            *(column.or_else(None) for column in _SCALE),
        ),
    ),
    figures("claim_score_backtests"),
    lift("claim_score_lift"),
    Table(
        name="minimax",
        grain=(
            "One row for each product and ordered pair of models, on the last period. No "
            "fit and no choice of scale has seen it. Empty unless claim scores are enabled."
        ),
        key=(
            PRODUCT,
            Column(
                "benchmark",
                "text",
                "The model that sets the premiums, then each family that is not the product's own.",
            ),
            Column("alternative", "text", "The model that looks for mispriced customers."),
        ),
        values=(
            _BASIS,
            number("ratio_gini", "How well it finds them. Zero or less is not at all."),
            STANDARD_ERROR,
            Column(
                "is_strongest", "boolean", "Whether no alternative gains more on this benchmark."
            ),
            Column("is_minimax", "boolean", "Whether the benchmark's strongest gains the least."),
            number("simple_gini", "The benchmark's Gini index against one premium for everyone."),
            number("simple_gini_standard_error", "The standard error of that."),
            *_parts_of("benchmark"),
            *_parts_of("alternative"),
        ),
    ),
    Table(
        name="lorenz_curves",
        grain=(
            "One row for each product, model and point of its ordered Lorenz curve. Empty "
            "unless claim scores are enabled."
        ),
        key=(
            PRODUCT,
            replace(
                MODEL,
                description="The model that orders the customers, against the a priori fit.",
            ),
            number("premium_share", "The share of a priori premium that the model rates best."),
        ),
        values=(
            number("loss_share", "Those customers' share of the last period's losses."),
            _BASIS,
        ),
    ),
)
