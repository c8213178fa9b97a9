-- One row for each problem in an input row that was known by the month's last day.
with problems as (
    select table_name, source, row_number, column_name, value, reason, customer_id
    from {{ source('rejected_rows') }}
)

select table_name, source, row_number, column_name, value, reason, customer_id
from problems
