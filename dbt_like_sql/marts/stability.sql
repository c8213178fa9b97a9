-- One row for each comparison of a product's mix of a factor, or of its prospects' scores.
with comparisons as (
    select product, factor, against, psi, is_shifted
    from {{ source('stability') }}
)

select product, factor, against, psi, is_shifted
from comparisons
