description: One row for each prospect and product, through the chosen channel or else the best.
unique: [customer_id, product]
columns:
  customer_id: {}
  product: {}
  risk_profile: {}
  expected_claims: {}
  severity: {}
  premium: {}
  channel: {}
  take_up: {}
  contact_cost: {}
  expected_profit: {}
  profit_variance: {}
  max_discount: {}
  decision:
    tests:
      - accepted_values:
          values: [no_consent, cooling_off, already_sold, not_eligible, high_risk,
                   no_profit_estimate, unprofitable, better_offer, over_limit, control, contact]
  discount: {}
  lifetime_value: {}
tests:
  - name: prospects_do_not_hold_the_product
    sql: >
      select scores.product
      from {{ ref('cross_sell_scores') }} as scores
      inner join {{ source('holdings') }} as held
        on scores.customer_id = held.customer_id and scores.product = held.product
