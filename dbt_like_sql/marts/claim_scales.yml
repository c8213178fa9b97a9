description: >-
  One row for each of a product's best scales. Empty unless claim scores are enabled.
unique: [product, place]
columns:
  product: {}
  place: {}
  jump: {}
  top_level: {}
  entry_level: {}
  origin:
    tests: [{accepted_values: {values: [search, configured, fallback]}}]
  screened_gini: {}
  gini: {}
  standard_error: {}
  allowed_scales: {}
