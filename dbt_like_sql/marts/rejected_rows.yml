description: One row for each problem in an input row. A row with two problems is listed twice.
unique: [table_name, source, row_number, column_name, reason]
columns:
  table_name: {}
  source:
    tests: [{relationships: {to: source_summary, field: source}}]
  row_number: {}
  column_name:
  value:
  reason: {}
  customer_id:
