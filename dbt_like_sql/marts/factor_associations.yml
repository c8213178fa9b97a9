description: One row for each pair of a product's rating factors, with their Cramér's V.
unique: [product, factor, other_factor]
columns:
  product: {}
  factor: {}
  other_factor: {}
  cramers_v:
