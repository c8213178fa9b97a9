description: One row for the comparison with the last release's list, if there is one.
unique: [earlier_month]
columns:
  earlier_month: {}
  earlier_offers: {}
  still_eligible: {}
  kept: {}
  turnover: {}
