description: One row for each total, as the last release had it and as it is now.
unique: [measure, subject]
columns:
  measure: {}
  subject: {}
  earlier_month: {}
  earlier_value: {}
  value: {}
