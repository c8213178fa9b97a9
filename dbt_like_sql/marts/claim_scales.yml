description: >-
  One row for each of a product's best scales. Empty unless claim scores are enabled.
unique: [product, place]
columns:
  product:
    tests: [not_null]
  place:
    tests: [not_null]
  jump:
    tests: [not_null]
  top_level:
    tests: [not_null]
  entry_level:
    tests: [not_null]
  origin:
    tests: [{accepted_values: {values: [search, configured, fallback]}}]
  screened_gini: {}
  gini: {}
  standard_error: {}
  allowed_scales:
    tests: [not_null]
