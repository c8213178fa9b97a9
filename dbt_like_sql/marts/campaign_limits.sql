-- One row for each configured limit, with the worth of one more unit of it.
with limits as (
    select
        limit_name, limit_value, used, shadow_price
    from {{ source('campaign_limits') }}
)

select
    limit_name, limit_value, used, shadow_price
from limits
