with fifths as (
    select * from {{ source('hidden_product_lift') }}
    union all
    select * from {{ source('claim_score_lift') }}
)

select
    {{ columns(source('hidden_product_lift'), through='credibility_weighted') }},
    model in (
        select if(fit = 'joint', 'joint_' || model, model) from {{ source('model_choice') }}
    ) as is_published,
    {{ columns(source('hidden_product_lift'), after='credibility_weighted') }}
from fifths
