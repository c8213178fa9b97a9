description: One row for each comparison of a product's mix of a factor, or of its prospects' scores.
unique: [product, factor, against]
columns:
  product:
    tests: [not_null]
  factor:
    tests: [not_null]
  against:
    tests: [not_null]
  psi: {}
  is_shifted: {}
