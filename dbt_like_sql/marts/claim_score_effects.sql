-- One row for each product, audience, product with a score, and level of that score.
with effects as (
    select
        product, applies_to, score_product, score_level, relativity, relativity_low,
        relativity_high, effect_form, entry_level, exposure, claim_count
    from {{ source('claim_score_effects') }}
)

select
    product,
    applies_to,
    score_product,
    score_level,
    relativity - 1 as surcharge,
    relativity,
    relativity_low,
    relativity_high,
    effect_form,
    entry_level,
    exposure,
    claim_count
from effects
