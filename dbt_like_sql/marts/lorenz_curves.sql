-- One row for each product, model and point of its ordered Lorenz curve.
with points as (
    select
        product, model, premium_share, loss_share, basis
    from {{ source('lorenz_curves') }}
)

select
    product, model, premium_share, loss_share, basis
from points
