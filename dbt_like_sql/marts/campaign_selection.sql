-- One row for the month's selection: how near it is to the optimum, and what it gains.
with selection as (
    select
        criterion, offers, expected_sales, expected_profit, objective, objective_bound, gap,
        baseline_sales, baseline_profit
    from {{ source('campaign_selection') }}
)

select
    criterion,
    offers,
    expected_sales,
    expected_profit,
    objective,
    objective_bound,
    gap,
    baseline_sales,
    baseline_profit,
    expected_profit - baseline_profit as profit_gain,
    case when baseline_profit > 0 then expected_profit / baseline_profit end as profit_ratio
from selection
