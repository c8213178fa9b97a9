-- One row: the model whose scores are published.
with choice as (
    select model, reason from {{ source('model_choice') }}
)

select model, reason
from choice
