select
    {{ columns(ref('stg_backtests'), through='from_products') }},
    model in (
        select if(fit = 'joint', 'joint_' || model, model) from {{ source('model_choice') }}
    ) as is_published,
    {{ columns(ref('stg_backtests'), after='from_products') }}
from {{ ref('stg_backtests') }}
