description: One row for each product and period.
unique: [product, period_end]
columns:
  product:
    tests: [not_null]
  period_end:
    tests: [not_null]
  customers: {}
  claim_count: {}
  expected_claims: {}
  observed: {}
  observed_low: {}
  observed_high: {}
  dispersion: {}
  unreported_share: {}
