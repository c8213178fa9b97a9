description: One row for each criterion and length of its ranking of the eligible offers.
unique: [criterion, offers]
columns:
  criterion: {}
  offers: {}
  expected_sales: {}
  expected_profit: {}
  profit_sd: {}
