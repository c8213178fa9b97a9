description: >-
  One row for each fit of a product's frequency or severity. All figures are on the rows fitted.
  Empty unless claim scores are enabled.
unique: [product, target, model, family]
columns:
  product: {}
  target:
    tests: [{accepted_values: {values: [frequency, severity]}}]
  model: {}
  family: {}
  log_likelihood: {}
  parameters: {}
  aic: {}
  bic: {}
  dispersion: {}
  tail_index: {}
  tested_against: {}
  likelihood_ratio: {}
  p_value: {}
