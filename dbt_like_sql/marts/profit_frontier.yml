description: One row for each aversion to risk, with its mean-variance selection.
unique: [risk_aversion]
columns:
  risk_aversion: {}
  offers: {}
  expected_profit: {}
  profit_sd: {}
