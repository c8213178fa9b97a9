description: One row for each group of customers by an earlier release's score, with their claims since.
unique: [product, cohort, group_number]
columns:
  product: {}
  cohort:
    tests: [{accepted_values: {values: [held, took]}}]
  group_number: {}
  scored_month: {}
  customers: {}
  claim_count: {}
  expected_claims: {}
  predicted: {}
  observed: {}
  observed_low: {}
  observed_high: {}
  dispersion: {}
