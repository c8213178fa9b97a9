description: One row for each aversion to risk, with its mean-variance selection.
unique: [risk_aversion]
columns:
  risk_aversion:
    tests: [not_null]
  offers:
    tests: [not_null]
  expected_profit: {}
  profit_sd:
    tests: [not_null]
