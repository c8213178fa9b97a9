description: One row for each pair of products and period.
unique: [product, other_product, period_end]
columns:
  product: {}
  other_product: {}
  period_end: {}
  covariance: {}
  standard_error: {}
