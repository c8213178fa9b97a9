description: One row for each band of the whole campaign's profit.
unique: [profit]
columns:
  profit:
    tests: [not_null]
  probability:
    tests: [not_null]
  cumulative_probability:
    tests: [not_null]
  normal_probability:
    tests: [not_null]
