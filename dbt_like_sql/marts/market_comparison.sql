-- One row for each factor level, among the latest twelve months of quotes.
with levels as (
    select
        product, target, factor, level_number, level, quotes, market_ratio, market_ratio_low,
        market_ratio_high
    from {{ source('market_comparison') }}
)

select
    product, target, factor, level_number, level, quotes, market_ratio, market_ratio_low,
    market_ratio_high
from levels
