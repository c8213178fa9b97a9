-- One row for each finding that needs a person: a warning, or an error that holds back the release.
with findings as (
    select check_name, product, level, message, asset from {{ source('findings') }}
)

select distinct check_name, product, level, message, asset
from findings
where level in ('warning', 'error')
