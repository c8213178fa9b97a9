-- One row: the model whose scores are published.
with choice as (
    select model, credibility_model, reason from {{ source('model_choice') }}
)

select model, credibility_model, reason
from choice
