-- One row for each level, or band, of a product's rating factor in the latest period.
with levels as (
    select
        product, factor, level_number, level, share, customers, claim_count, expected_claims,
        observed, observed_low, observed_high, dispersion
    from {{ source('fit_by_level') }}
)

select
    product, factor, level_number, level, share, customers, claim_count, expected_claims, observed,
    observed_low, observed_high, dispersion
from levels
where customers > 0
