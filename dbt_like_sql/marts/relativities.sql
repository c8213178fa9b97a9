-- One row for each coefficient of each regression.
with coefficients as (
    select
        product, target, coefficient_number, factor, other_factor, level, kind,
        treatment, coefficient, standard_error, weight, events, family, dispersion
    from {{ ref('stg_coefficients') }}
),

-- A slope is per unit, so a factor in very small units has one that exp() cannot hold.
bounded as (
    select
        product, target, coefficient_number, level, kind,
        treatment, coefficient, standard_error, weight, events, family, dispersion,
        factor || coalesce(' × ' || other_factor, '') as factor,
        case when abs(coefficient) < 300 then coefficient end as effect,
        case when standard_error < 200 then 1.959964 * standard_error end as margin
    from coefficients
)

select
    product, target, coefficient_number, factor, level, kind,
    exp(effect) as relativity,
    exp(effect - margin) as relativity_low,
    exp(effect + margin) as relativity_high,
    coefficient, standard_error, treatment, weight, events, family, dispersion
from bounded
