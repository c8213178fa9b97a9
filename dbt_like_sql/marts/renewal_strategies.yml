description: One row for each way to price the renewals.
unique: [strategy_number]
columns:
  strategy_number: {}
  strategy:
    tests: [{accepted_values: {values: [baseline, scenario, moderator, individual, frontier]}}]
  scenario: {}
  is_chosen: {}
  policies: {}
  retention: {}
  expected_profit: {}
  price_change: {}
  base_rate: {}
  max_increase: {}
  max_decrease: {}
