-- One row for each way to price the renewals.
with strategies as (
    select
        strategy_number, strategy, scenario, is_chosen, policies, retention, expected_profit,
        price_change, base_rate, max_increase, max_decrease
    from {{ source('renewal_strategies') }}
)

select
    strategy_number, strategy, scenario, is_chosen, policies, retention, expected_profit,
    price_change, base_rate, max_increase, max_decrease
from strategies
