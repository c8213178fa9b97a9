-- One row for each offer to make: the campaign without its control group.
with offers as (
    select
        customer_id, product, channel, arm, expected_profit, reason,
        risk_profile, take_up, contact_cost, max_discount, discount
    from {{ ref('campaign') }}
)

select
    customer_id, product, channel, arm, expected_profit, reason,
    risk_profile, take_up, contact_cost, max_discount, discount
from offers
where arm = 'contact'
