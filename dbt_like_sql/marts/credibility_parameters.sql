-- One row for each number of the published credibility model. Matrices are written in full.
with parameters as (
    select model, parameter, product, other_product, value, standard_error
    from {{ source('credibility_parameters') }}
)

select model, parameter, product, other_product, value, standard_error
from parameters
