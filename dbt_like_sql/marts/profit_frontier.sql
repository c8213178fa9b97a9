-- One row for each aversion to risk, with its mean-variance selection.
with frontier as (
    select
        risk_aversion, offers, expected_profit, profit_sd
    from {{ source('profit_frontier') }}
)

select
    risk_aversion, offers, expected_profit, profit_sd
from frontier
