description: One row for each product that has been offered before.
unique: [product]
columns:
  product: {}
  contacts: {}
  sales: {}
  auc: {}
  risk_correlation: {}
  fisher_z: {}
  p_value: {}
