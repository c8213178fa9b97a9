description: One row for each pair of products and period.
unique: [product, other_product, period_end]
columns:
  product:
    tests: [not_null]
  other_product:
    tests: [not_null]
  period_end:
    tests: [not_null]
  covariance: {}
  standard_error: {}
