-- One row for each total, as the last release had it and as it is now.
with totals as (
    select measure, subject, earlier_month, earlier_value, value
    from {{ source('volume_changes') }}
)

select measure, subject, earlier_month, earlier_value, value
from totals
