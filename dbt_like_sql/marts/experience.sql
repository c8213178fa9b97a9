-- One row for each customer, product and twelve-month period with cover.
with cells as (
    select
        customer_id, product, period_end, exposure, reported_exposure,
        claim_count, claim_amount, expected_claims, premium
    from {{ source('expected_claims') }}
)

select
    customer_id, product, period_end, exposure, reported_exposure,
    claim_count, claim_amount, expected_claims, premium
from cells
