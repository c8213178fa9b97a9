description: >-
  One row for each product, model and point of its ordered Lorenz curve. Empty unless claim
  scores are enabled.
unique: [product, model, premium_share]
columns:
  product:
    tests: [not_null]
  model:
    description: The model that orders the customers. The benchmark is the a priori fit.
    tests: [not_null]
  premium_share:
    tests: [not_null]
  loss_share:
    tests: [not_null]
  basis:
    tests: [{accepted_values: {values: [amounts, counts]}}]
