-- One row for each product and period.
with periods as (
    select
        product, period_end, customers, claim_count, expected_claims, observed, observed_low,
        observed_high, dispersion, unreported_share
    from {{ source('fit_by_period') }}
)

select
    product, period_end, customers, claim_count, expected_claims, observed, observed_low,
    observed_high, dispersion, unreported_share
from periods
