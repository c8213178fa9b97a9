description: One row, which names the model whose scores are published and says why.
unique: [model]
columns:
  model: {}
  credibility_model:
    tests: [{accepted_values: {values: [static, lagged, recursive, lognormal]}}]
  reason: {}
