-- One row for each coefficient of each regression, whichever stage fitted it.
select
    product, target, coefficient_number, factor, other_factor, level, kind,
    treatment, coefficient, standard_error, weight, events, family, dispersion
from {{ source('frequency_models') }}
union all
select
    product, target, coefficient_number, factor, other_factor, level, kind,
    treatment, coefficient, standard_error, weight, events, family, dispersion
from {{ source('prospect_models') }}
union all
select
    product, target, coefficient_number, factor, other_factor, level, kind,
    treatment, coefficient, standard_error, weight, events, family, dispersion
from {{ source('take_up_models') }}
union all
select
    product, target, coefficient_number, factor, other_factor, level, kind,
    treatment, coefficient, standard_error, weight, events, family, dispersion
from {{ source('claim_score_coefficients') }}
union all
select
    product, target, coefficient_number, factor, other_factor, level, kind,
    treatment, coefficient, standard_error, weight, events, family, dispersion
from {{ source('price_models') }}
