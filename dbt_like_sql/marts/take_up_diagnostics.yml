description: One row for each product that has been offered before.
unique: [product]
columns:
  product:
    tests: [not_null]
  contacts:
    tests: [not_null]
  sales:
    tests: [not_null]
  auc: {}
  risk_correlation: {}
  fisher_z: {}
  p_value: {}
