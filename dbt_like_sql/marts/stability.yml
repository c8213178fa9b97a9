description: One row for each comparison of a product's mix of a factor, or of its prospects' scores.
unique: [product, factor, against]
columns:
  product: {}
  factor: {}
  against: {}
  psi: {}
  is_shifted: {}
