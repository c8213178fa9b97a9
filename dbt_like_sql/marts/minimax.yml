description: >-
  One row for each product and ordered pair of models, on the last period. No fit and no choice of
  scale has seen it. Empty unless claim scores are enabled.
unique: [product, benchmark, alternative]
columns:
  product: {}
  benchmark: {}
  alternative: {}
  basis:
    tests: [{accepted_values: {values: [amounts, counts]}}]
  ratio_gini: {}
  standard_error: {}
  is_strongest: {}
  is_minimax: {}
  simple_gini: {}
  simple_gini_standard_error: {}
tests:
  - name: each_product_has_one_winner
    sql: >
      select product from {{ ref('minimax') }}
      group by product having count(*) filter (is_minimax and is_strongest) <> 1
