description: One row for each product and group of past contacts, ranked by take-up out of fold.
unique: [product, group_number]
columns:
  product: {}
  group_number: {}
  contacts: {}
  predicted: {}
  observed: {}
  observed_low: {}
  observed_high: {}
