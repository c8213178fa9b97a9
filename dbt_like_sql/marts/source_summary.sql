-- One row for each file or query that has rows known by the month's last day.
with counts as (
    select table_name, source, rows_in, rows_accepted, rows_rejected
    from {{ source('source_summary') }}
)

select table_name, source, rows_in, rows_accepted, rows_rejected
from counts
