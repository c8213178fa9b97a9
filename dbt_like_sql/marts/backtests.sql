-- One row for each test, model, product and metric.
with figures as (
    select test, model, product, metric, value, standard_error, from_products
    from {{ ref('stg_backtests') }}
),

choice as (
    select model from {{ source('model_choice') }}
)

select
    figures.test,
    figures.model,
    figures.product,
    figures.metric,
    figures.value,
    figures.standard_error,
    figures.from_products,
    choice.model is not null as is_published
from figures
left join choice on figures.model = choice.model
