-- One row for each ordered pair of different products.
with pairs as (
    select model, product, other_product, correlation, standard_error, customers
    from {{ source('correlations') }}
)

select model, product, other_product, correlation, standard_error, customers
from pairs
