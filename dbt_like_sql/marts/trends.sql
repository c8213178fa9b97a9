-- One row for each figure of this month, or of a release of the two years before.
with figures as (
    select metric, product, other_product, as_of, model, value, standard_error
    from {{ source('trends') }}
)

select metric, product, other_product, as_of, model, value, standard_error
from figures
