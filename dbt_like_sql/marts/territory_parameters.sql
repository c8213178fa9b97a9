-- One row for each product that has territories.
with trained as (
    select
        product, zones, distance_function, decay, offset_distance, third_axis_scale,
        credibility_constant, credibility_power, held_out_gain
    from {{ source('territory_parameters') }}
)

select
    product, zones, distance_function, decay, offset_distance, third_axis_scale,
    credibility_constant, credibility_power, held_out_gain
from trained
