description: >-
  One row for each fit of a product's frequency or severity. All figures are on the rows fitted.
  Empty unless claim scores are enabled.
unique: [product, target, model, family]
columns:
  product:
    tests: [not_null]
  target:
    tests: [{accepted_values: {values: [frequency, severity]}}]
  model:
    tests: [not_null]
  family:
    tests: [not_null]
  log_likelihood:
    tests: [not_null]
  parameters:
    tests: [not_null]
  aic:
    tests: [not_null]
  bic:
    tests: [not_null]
  dispersion:
    tests: [not_null]
  tail_index: {}
  tested_against: {}
  likelihood_ratio: {}
  p_value: {}
