-- One row for each outside column and each table that it is joined to.
with counts as (
    select lookup, table_name, key_column, column_name, rows_in, rows_matched, rows_filled
    from {{ source('match_rates') }}
)

select
    lookup, table_name, key_column, column_name, rows_in, rows_matched, rows_filled,
    cast(rows_matched as double) / rows_in as match_rate
from counts
