-- One row for each test, model, product and metric.
with next_period as (
    select test, model, product, metric, value, standard_error, from_products
    from {{ source('next_period_backtest') }}
),

hidden_product as (
    select test, model, product, metric, value, standard_error, from_products
    from {{ source('hidden_product_backtest') }}
),

claim_scores as (
    select test, model, product, metric, value, standard_error, from_products
    from {{ source('claim_score_backtests') }}
),

choice as (
    select model from {{ source('model_choice') }}
),

figures as (
    select test, model, product, metric, value, standard_error, from_products from next_period
    union all
    select test, model, product, metric, value, standard_error, from_products from hidden_product
    union all
    select test, model, product, metric, value, standard_error, from_products from claim_scores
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
