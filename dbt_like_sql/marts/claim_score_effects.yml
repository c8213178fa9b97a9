description: >-
  One row for each product, audience, product with a score, and level of that score. Empty unless
  claim scores are enabled.
unique: [product, applies_to, score_product, score_level]
columns:
  product:
    description: The product whose frequency is rated.
  applies_to:
    tests: [{accepted_values: {values: [holders, prospects]}}]
  score_product: {}
  score_level: {}
  surcharge:
    type: double
    description: The change against the entry level, as a fraction. A discount is negative.
    tests: [not_null]
  relativity: {}
  relativity_low: {}
  relativity_high: {}
  effect_form: {}
  entry_level: {}
  exposure:
    description: The years of cover on the product that were fitted at this level.
  claim_count:
    description: The claims in those years.
tests:
  - name: the_entry_level_has_no_effect
    sql: >
      select product from {{ ref('claim_score_effects') }}
      where score_level = entry_level and abs(surcharge) > 1e-9
unit_tests:
  - name: a_relativity_below_one_is_a_discount
    given:
      claim_score_effects: [{score_level: 7, relativity: 0.75}]
    expect:
      - {score_level: 7, surcharge: -0.25}
