description: One row for the comparison with the last release's list, if there is one.
unique: [earlier_month]
columns:
  earlier_month:
    tests: [not_null]
  earlier_offers: {}
  still_eligible: {}
  kept: {}
  turnover: {}
