description: One row for each earlier campaign, product and figure, expected against realised.
unique: [campaign_month, product, metric]
columns:
  campaign_month:
    tests: [not_null]
  product:
    tests: [not_null]
  metric:
    tests: [not_null]
  contacts:
    tests: [not_null]
  expected:
    tests: [not_null]
  expected_low:
    tests: [not_null]
  expected_high:
    tests: [not_null]
  realised:
    tests: [not_null]
