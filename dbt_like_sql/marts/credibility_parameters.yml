description: One row for each number of the published credibility model.
unique: [model, parameter, product, other_product]
columns:
  model:
    tests: [{relationships: {to: model_choice, field: credibility_model}}]
  parameter:
    tests: [{accepted_values: {values: [mean, within, between, persistence]}}]
  product: {}
  other_product:
    description: The second product, for an entry of a matrix.
  value: {}
  standard_error:
    description: The estimate's standard error. Blank where the number was supplied or held fixed.
