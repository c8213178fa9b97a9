-- One row for each fit of a product's frequency or severity.
with fits as (
    select
        product, target, model, family, log_likelihood, parameters, aic, bic, dispersion,
        tail_index, tested_against, likelihood_ratio, p_value
    from {{ source('model_fits') }}
)

select
    product, target, model, family, log_likelihood, parameters, aic, bic, dispersion, tail_index,
    tested_against, likelihood_ratio, p_value
from fits
