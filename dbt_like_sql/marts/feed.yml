description: One row for each product and calendar month, or year, of the last six years.
unique: [product, first_day]
columns:
  product: {}
  first_day: {}
  last_day: {}
  in_force: {}
  exposure: {}
  terms_started: {}
  terms_ended: {}
  claim_count: {}
  claim_amount: {}
  has_report_dates: {}
  written_premium: {}
