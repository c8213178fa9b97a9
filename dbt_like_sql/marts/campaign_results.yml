description: One row for each earlier campaign, product and figure, expected against realised.
unique: [campaign_month, product, metric]
columns:
  campaign_month: {}
  product: {}
  metric: {}
  contacts: {}
  expected: {}
  expected_low: {}
  expected_high: {}
  realised: {}
