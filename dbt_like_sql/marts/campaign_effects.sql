-- One row for each earlier campaign, product and figure, contact against control.
with effects as (
    select
        campaign_month, product, metric, offers, control_offers, contact_mean, control_mean,
        effect, effect_low, effect_high
    from {{ source('campaign_effects') }}
)

select
    campaign_month, product, metric, offers, control_offers, contact_mean, control_mean, effect,
    effect_low, effect_high
from effects
