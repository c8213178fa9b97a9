-- One row for each model, hidden product and fifth of the customers.
with fifths as (
    select
        model, product, group_number, customers,
        predicted, observed, observed_low, observed_high, credibility_weighted
    from {{ source('hidden_product_lift') }}
    union all
    select
        model, product, group_number, customers,
        predicted, observed, observed_low, observed_high, credibility_weighted
    from {{ source('claim_score_lift') }}
),

choice as (
    select model from {{ source('model_choice') }}
)

select
    fifths.model,
    fifths.product,
    fifths.group_number,
    fifths.customers,
    fifths.predicted,
    fifths.observed,
    fifths.observed_low,
    fifths.observed_high,
    fifths.credibility_weighted,
    choice.model is not null as is_published
from fifths
left join choice on fifths.model = choice.model
