-- One row for each pair of products and period.
with periods as (
    select product, other_product, period_end, covariance, standard_error
    from {{ source('signal_by_period') }}
)

select product, other_product, period_end, covariance, standard_error
from periods
