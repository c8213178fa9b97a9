"""The tables of the bonus-malus scales, and of the comparison of all models."""

from crosscred.schema._column import Column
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


def _number(name: str, description: str) -> Column:
    return Column(name, "double", description)


TABLES = (
    Table(
        name="earlier_experience",
        grain="One customer, product and period before the history window.",
        key=(CUSTOMER_ID, PRODUCT, PERIOD_END),
        values=(EXPOSURE, CLAIM_COUNT),
    ),
    Table(
        name="claim_scales",
        grain="One of the best scales for a product.",
        key=(PRODUCT, Column("place", "integer", "1 is the scale in use.", minimum=1)),
        values=(
            *_SCALE,
            Column("origin", "text", "search, configured, or fallback for lack of data."),
            _number("screened_gini", "Its ratio Gini in the screening.").or_blank,
            _number(
                "gini",
                "Its ratio Gini on the last period, fitted jointly with the factors. That period "
                "chose it, so `backtests` has the fair figure.",
            ).or_blank,
            STANDARD_ERROR.or_blank,
            Column("allowed_scales", "integer", "How many searched scales had no thin level.", 0),
        ),
    ),
    Table(
        name="claim_scores",
        grain="One customer and one product held.",
        key=(CUSTOMER_ID, PRODUCT),
        values=(
            Column("claim_score", "double", "The place on the scale. Higher is better.", minimum=1),
            _LEVEL,
        ),
    ),
    Table(
        name="claim_score_effects",
        grain="One level of one product's score, as it bears on one product's frequency.",
        key=(
            PRODUCT,
            _APPLIES_TO,
            Column("score_product", "text", "The product on which the score was earned."),
            _LEVEL,
        ),
        values=(
            Column("effect_form", "text", "linear, piecewise_linear or cubic."),
            *_SCALE,
            _number("relativity", "The factor on the frequency, against the entry level."),
            _number("relativity_low", "The lower end of its 95% band."),
            _number("relativity_high", "The upper end of its 95% band."),
            EXPOSURE,
            CLAIM_COUNT,
        ),
    ),
    Table(
        name="claim_score_bases",
        grain="One product, for its holders or for its prospects.",
        key=(PRODUCT, _APPLIES_TO),
        values=(
            _number("base_profile", "The risk profile with every score at its entry level."),
            _number("spread", "The standard deviation of the risk still hidden, over the profile."),
        ),
    ),
    coefficients("claim_score_coefficients", "One coefficient that was fitted beside the scores."),
    Table(
        name="model_fits",
        grain="One fit of a product's frequency or severity.",
        key=(
            PRODUCT,
            Column("target", "text", "frequency or severity."),
            Column("model", "text", "a_priori, or a model with claim scores."),
            Column("family", "text", "The distribution."),
        ),
        values=(
            _number("log_likelihood", "With its constants, so that families can be compared."),
            _number("parameters", "Their effective number: a shrunk one counts for less than 1."),
            _number("aic", "Akaike's information criterion. Lower is better."),
            _number("bic", "The Bayesian information criterion. Lower is better."),
            _number("dispersion", "For amounts, variance over squared mean; for counts, φ or 1."),
            _number("tail_index", "The shape of the Pareto distribution.").or_blank,
            Column("tested_against", "text", "The simpler model or family.").or_blank,
            _number("likelihood_ratio", "Twice the gain in log-likelihood over that.").or_blank,
            _number("p_value", "The chance of such a gain if the simpler one is right.").or_blank,
        ),
    ),
    figures("claim_score_backtests"),
    lift("claim_score_lift"),
    Table(
        name="minimax",
        grain="One ordered pair of models, on one product's last period.",
        key=(
            PRODUCT,
            Column("benchmark", "text", "The model that sets the premiums."),
            Column("alternative", "text", "The model that looks for mispriced customers."),
        ),
        values=(
            _BASIS,
            _number("ratio_gini", "How well it finds them. Zero or less is not at all."),
            STANDARD_ERROR,
            Column(
                "is_strongest", "boolean", "Whether no alternative gains more on this benchmark."
            ),
            Column("is_minimax", "boolean", "Whether the benchmark's strongest gains the least."),
            _number("simple_gini", "The benchmark's Gini index against one premium for everyone."),
            _number("simple_gini_standard_error", "The standard error of that."),
        ),
    ),
    Table(
        name="lorenz_curves",
        grain="One point of a model's ordered Lorenz curve against the a priori fit.",
        key=(
            PRODUCT,
            MODEL,
            _number("premium_share", "The share of a priori premium that the model rates best."),
        ),
        values=(
            _BASIS,
            _number("loss_share", "Those customers' share of the last period's losses."),
        ),
    ),
)
