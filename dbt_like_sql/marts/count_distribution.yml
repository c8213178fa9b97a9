description: One row for each product and number of claims in a period.
unique: [product, claim_count]
columns:
  product: {}
  claim_count: {}
  actual: {}
  poisson: {}
  negative_binomial: {}
  gamma_variance: {}
