-- One row for each earlier campaign, product and figure, expected against realised.
with results as (
    select
        campaign_month, product, metric, contacts, expected, expected_low, expected_high,
        realised
    from {{ source('campaign_results') }}
)

select
    campaign_month, product, metric, contacts, expected, expected_low, expected_high, realised
from results
