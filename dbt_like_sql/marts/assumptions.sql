-- One row for each thing that stands in for data or a setting that was not supplied.
with findings as (
    select check_name, product, level, message, asset from {{ source('findings') }}
)

select distinct check_name, product, message, asset
from findings
where level = 'assumption'
