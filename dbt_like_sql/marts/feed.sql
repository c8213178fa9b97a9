-- One row for each product and calendar month, or year, of the last six years.
with steps as (
    select
        product, first_day, last_day, in_force, exposure, terms_started, terms_ended, claim_count,
        claim_amount, has_report_dates, written_premium
    from {{ source('feed') }}
)

select
    product, first_day, last_day, in_force, exposure, terms_started, terms_ended, claim_count,
    claim_amount, has_report_dates, written_premium
from steps
