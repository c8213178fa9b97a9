-- One row for each test, model, product and metric, of credibility and of claim scores.
select test, model, product, metric, value, standard_error, from_products
from {{ source('next_period_backtest') }}
union all
select test, model, product, metric, value, standard_error, from_products
from {{ source('hidden_product_backtest') }}
union all
select test, model, product, metric, value, standard_error, from_products
from {{ source('claim_score_backtests') }}
