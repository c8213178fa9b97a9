-- One row for each customer and product held.
with scores as (
    select
        customer_id, product, claim_score, score_level
    from {{ source('claim_scores') }}
)

select
    customer_id, product, claim_score, score_level
from scores
