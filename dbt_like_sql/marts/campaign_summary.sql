-- One row for each product that has prospects, and one for `all`.
with totals as (
    select
        product, offers, control_offers, cost, expected_sales, expected_profit, profit_sd,
        profit_low, profit_high, loss_probability, normal_low, normal_high,
        normal_loss_probability
    from {{ source('campaign_summary') }}
)

select
    product, offers, control_offers, cost, expected_sales, expected_profit, profit_sd,
    profit_low, profit_high, loss_probability, normal_low, normal_high, normal_loss_probability
from totals
