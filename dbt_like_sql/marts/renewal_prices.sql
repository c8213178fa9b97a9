-- One row for each customer and held product that has a model of retention.
with policies as (
    select
        customer_id, product, premium, claims_cost, renewal_premium, price_change, retention,
        lifetime_value
    from {{ source('renewal_prices') }}
)

select
    customer_id, product, premium, claims_cost, renewal_premium, price_change, retention,
    lifetime_value
from policies
