-- One row for each product and group of past contacts, ranked by take-up out of fold.
with calibration as (
    select
        product, group_number, contacts, predicted, observed, observed_low, observed_high
    from {{ source('take_up_calibration') }}
)

select
    product, group_number, contacts, predicted, observed, observed_low, observed_high
from calibration
