description: One row for each figure of this month, or of a release of the two years before.
unique: [metric, product, other_product, as_of]
columns:
  metric: {}
  product: {}
  other_product: {}
  as_of: {}
  model: {}
  value: {}
  standard_error: {}
