description: One row for each ordered pair of different products, under the published model.
unique: [product, other_product]
columns:
  model:
    tests: [not_null]
  product:
    tests: [not_null]
  other_product:
    tests: [not_null]
  correlation:
    tests: [not_null]
  standard_error:
    description: Its standard error. Blank where the covariance was supplied or held at zero.
  customers:
    tests: [not_null]
