description: One row for each product and postcode. Empty unless territories are enabled.
unique: [product, postcode]
columns:
  postcode:
  product:
  residual:
  smoothed_residual:
    tests: [not_null]
  zone:
    tests: [not_null]
  exposure:
  claim_count:
  expected_claims:
  latitude:
  longitude:
