description: >-
  One row for each product and ordered pair of models, on the last period. No fit and no choice of
  scale has seen it. Empty unless claim scores are enabled.
unique: [product, benchmark, alternative]
columns:
  product:
    tests: [not_null]
  benchmark:
    tests: [not_null]
  alternative:
    tests: [not_null]
  basis:
    tests: [{accepted_values: {values: [amounts, counts]}}]
  ratio_gini:
    tests: [not_null]
  standard_error:
    tests: [not_null]
  is_strongest:
    tests: [not_null]
  is_minimax:
    tests: [not_null]
  simple_gini:
    tests: [not_null]
  simple_gini_standard_error:
    tests: [not_null]
tests:
  - name: each_product_has_one_winner
    sql: >
      select product from {{ ref('minimax') }}
      group by product having count(*) filter (is_minimax and is_strongest) <> 1
