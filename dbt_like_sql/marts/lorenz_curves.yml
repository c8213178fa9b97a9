description: >-
  One row for each product, model and point of its ordered Lorenz curve. Empty unless claim
  scores are enabled.
unique: [product, model, premium_share]
columns:
  product: {}
  model:
    description: The model that orders the customers. The benchmark is the a priori fit.
  premium_share: {}
  loss_share: {}
  basis:
    tests: [{accepted_values: {values: [amounts, counts]}}]
