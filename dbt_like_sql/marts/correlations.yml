description: One row for each ordered pair of different products, under the published model.
unique: [product, other_product]
columns:
  model: {}
  product: {}
  other_product: {}
  correlation: {}
  standard_error:
    description: Its standard error. Blank where the covariance was supplied or held at zero.
  customers: {}
