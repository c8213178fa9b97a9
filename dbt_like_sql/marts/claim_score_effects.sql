-- One row for each product, audience, product with a score, and level of that score.
with effects as (
    select
        product, applies_to, score_product, level, relativity, relativity_low, relativity_high,
        effect, entry_level, exposure, claim_count
    from {{ source('claim_score_effects') }}
)

select
    product,
    applies_to,
    score_product,
    level,
    relativity - 1 as surcharge,
    relativity,
    relativity_low,
    relativity_high,
    effect,
    entry_level,
    exposure,
    claim_count
from effects
