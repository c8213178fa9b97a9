-- One row for each product and ordered pair of models, on the last period.
with pairs as (
    select
        product, benchmark, alternative, basis, ratio_gini, standard_error, is_strongest,
        is_minimax, simple_gini, simple_gini_standard_error
    from {{ source('minimax') }}
)

select
    product, benchmark, alternative, basis, ratio_gini, standard_error, is_strongest, is_minimax,
    simple_gini, simple_gini_standard_error
from pairs
