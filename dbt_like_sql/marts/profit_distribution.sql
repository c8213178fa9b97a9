-- One row for each band of the whole campaign's profit.
with bands as (
    select
        profit, probability, cumulative_probability, normal_probability
    from {{ source('profit_distribution') }}
)

select
    profit, probability, cumulative_probability, normal_probability
from bands
