description: One row for each product's renewals, and for its contacts with a price.
unique: [product, target]
columns:
  product: {}
  target:
    tests: [{accepted_values: {values: [retention, conversion]}}]
  quotes: {}
  accepted_share: {}
  verdict: {}
  price_slope: {}
  price_slope_low: {}
  price_slope_high: {}
  elasticity: {}
  lowest_change: {}
  highest_change: {}
  auc: {}
tests:
  - name: a_usable_slope_is_surely_negative
    sql: >
      select product from {{ ref('price_responses') }}
      where verdict = 'usable' and not coalesce(price_slope_high < 0, false)
