-- One row for each of a product's best scales.
with scales as (
    select
        product, place, jump, top_level, entry_level, origin, screened_gini, gini, standard_error,
        allowed_scales
    from {{ source('claim_scales') }}
)

select
    product, place, jump, top_level, entry_level, origin, screened_gini, gini, standard_error,
    allowed_scales
from scales
