-- One row for each group of customers by an earlier release's score, with their claims since.
with thirds as (
    select
        product, cohort, group_number, scored_month, customers, claim_count, expected_claims,
        predicted, observed, observed_low, observed_high, dispersion
    from {{ source('hindsight') }}
)

select
    product, cohort, group_number, scored_month, customers, claim_count, expected_claims, predicted,
    observed, observed_low, observed_high, dispersion
from thirds
