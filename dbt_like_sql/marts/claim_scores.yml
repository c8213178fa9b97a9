description: >-
  One row for each customer and product held. Empty unless claim scores are enabled.
unique: [customer_id, product]
columns:
  customer_id: {}
  product: {}
  claim_score: {}
  score_level: {}
tests:
  - name: scores_lie_on_the_scale
    sql: >
      select product from {{ ref('claim_scores') }} join {{ ref('claim_scales') }} using (product)
      where place = 1 and claim_score not between 1 and top_level
