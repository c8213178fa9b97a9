description: One row for each product and postcode. Empty unless territories are enabled.
unique: [product, postcode]
columns:
  postcode: {}
  product: {}
  residual:
  smoothed_residual: {}
  zone: {}
  exposure: {}
  claim_count: {}
  expected_claims: {}
  latitude:
  longitude:
