description: One row for each product and period.
unique: [product, period_end]
columns:
  product: {}
  period_end: {}
  customers: {}
  claim_count: {}
  expected_claims: {}
  observed: {}
  observed_low: {}
  observed_high: {}
  dispersion: {}
  unreported_share: {}
