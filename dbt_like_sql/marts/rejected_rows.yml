description: One row for each problem in an input row. A row with two problems is listed twice.
unique: [table_name, source, row_number, column_name, reason]
columns:
  table_name:
    tests: [not_null]
  source:
    tests: [not_null, {relationships: {to: source_summary, field: source}}]
  row_number:
    tests: [not_null]
  column_name:
  value:
  reason:
    tests: [not_null]
  customer_id:
