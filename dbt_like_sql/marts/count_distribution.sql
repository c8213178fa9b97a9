-- One row for each product and number of claims in a period.
with counts as (
    select product, claim_count, actual, poisson, negative_binomial, gamma_variance
    from {{ source('count_distribution') }}
)

select product, claim_count, actual, poisson, negative_binomial, gamma_variance
from counts
