description: One row for each product and number of claims in a period.
unique: [product, claim_count]
columns:
  product:
    tests: [not_null]
  claim_count:
    tests: [not_null]
  actual: {}
  poisson: {}
  negative_binomial: {}
  gamma_variance: {}
