-- One row for the comparison with the last release's list, if there is one.
with comparison as (
    select earlier_month, earlier_offers, still_eligible, kept, turnover
    from {{ source('list_turnover') }}
)

select earlier_month, earlier_offers, still_eligible, kept, turnover
from comparison
