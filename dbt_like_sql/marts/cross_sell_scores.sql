-- One row for each prospect and product, through the chosen channel or else the best.
with scores as (
    select
        customer_id, product, risk_profile, expected_claims, severity, premium, channel,
        take_up, contact_cost, expected_profit, profit_variance, max_discount, decision,
        discount, lifetime_value
    from {{ source('cross_sell_scores') }}
)

select
    customer_id, product, risk_profile, expected_claims, severity, premium, channel, take_up,
    contact_cost, expected_profit, profit_variance, max_discount, decision, discount, lifetime_value
from scores
