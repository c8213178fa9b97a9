-- One row for each pair of a product's rating factors.
with pairs as (
    select product, factor, other_factor, cramers_v
    from {{ source('factor_associations') }}
)

select product, factor, other_factor, cramers_v
from pairs
