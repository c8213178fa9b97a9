-- One row for each active customer and each product, held or not.
with profiles as (
    select customer_id, product, is_held, model, risk_profile, risk_profile_sd
    from {{ source('risk_profiles') }}
)

select customer_id, product, is_held, model, risk_profile, risk_profile_sd
from profiles
