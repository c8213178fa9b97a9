-- One row for each criterion and length of its ranking of the eligible offers.
with curves as (
    select
        criterion, offers, expected_sales, expected_profit, profit_sd
    from {{ source('profit_curves') }}
)

select
    criterion, offers, expected_sales, expected_profit, profit_sd
from curves
