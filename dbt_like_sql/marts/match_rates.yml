description: One row for each outside column and each table that it is joined to.
unique: [lookup, table_name, column_name]
columns:
  lookup: {}
  table_name: {}
  key_column: {}
  column_name: {}
  rows_in: {}
  rows_matched: {}
  rows_filled: {}
  match_rate:
    type: double
    description: The share of the rows whose key was found.
unit_tests:
  - name: the_rate_is_a_fraction
    given: {match_rates: [{rows_in: 8, rows_matched: 6}]}
    expect: [{match_rate: 0.75}]
