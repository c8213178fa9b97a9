description: One row for each criterion and length of its ranking of the eligible offers.
unique: [criterion, offers]
columns:
  criterion:
    tests: [not_null]
  offers:
    tests: [not_null]
  expected_sales:
    tests: [not_null]
  expected_profit: {}
  profit_sd:
    tests: [not_null]
