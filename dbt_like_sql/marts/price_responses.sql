-- One row for each product's renewals, and for its contacts with a price.
with responses as (
    select
        product, target, quotes, accepted_share, verdict, price_slope, price_slope_low,
        price_slope_high, elasticity, lowest_change, highest_change, auc
    from {{ source('price_responses') }}
)

select
    product, target, quotes, accepted_share, verdict, price_slope, price_slope_low,
    price_slope_high, elasticity, lowest_change, highest_change, auc
from responses
