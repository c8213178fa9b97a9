description: One row for each prospect and product, through the chosen channel or else the best.
unique: [customer_id, product]
columns:
  customer_id:
    tests: [not_null]
  product:
    tests: [not_null]
  risk_profile:
    tests: [not_null]
  expected_claims:
    tests: [not_null]
  severity: {}
  premium: {}
  channel:
    tests: [not_null]
  take_up:
    tests: [not_null]
  contact_cost:
    tests: [not_null]
  expected_profit: {}
  profit_variance: {}
  max_discount:
    tests: [not_null]
  decision:
    tests:
      - not_null
      - accepted_values:
          values: [no_consent, cooling_off, not_eligible, high_risk, no_profit_estimate,
                   unprofitable, better_offer, over_limit, control, contact]
  discount:
    tests: [not_null]
  lifetime_value: {}
tests:
  - name: prospects_do_not_hold_the_product
    sql: >
      select scores.product
      from {{ ref('cross_sell_scores') }} as scores
      inner join {{ source('holdings') }} as held
        on scores.customer_id = held.customer_id and scores.product = held.product
