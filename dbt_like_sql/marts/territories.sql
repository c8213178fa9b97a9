-- One row for each product and postcode.
with areas as (
    select
        postcode, product, latitude, longitude, exposure, claim_count, expected_claims,
        residual, smoothed_residual, zone
    from {{ source('territories') }}
)

select
    postcode, product, residual, smoothed_residual, zone,
    exposure, claim_count, expected_claims, latitude, longitude
from areas
