description: One row for each product and group of past contacts, ranked by take-up out of fold.
unique: [product, group_number]
columns:
  product:
    tests: [not_null]
  group_number:
    tests: [not_null]
  contacts:
    tests: [not_null]
  predicted:
    tests: [not_null]
  observed:
    tests: [not_null]
  observed_low:
    tests: [not_null]
  observed_high:
    tests: [not_null]
