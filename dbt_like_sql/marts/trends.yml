description: One row for each figure of this month, or of a release of the two years before.
unique: [metric, product, other_product, as_of]
columns:
  metric:
    tests: [not_null]
  product: {}
  other_product: {}
  as_of:
    tests: [not_null]
  model: {}
  value: {}
  standard_error: {}
