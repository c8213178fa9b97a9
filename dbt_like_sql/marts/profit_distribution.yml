description: One row for each band of the whole campaign's profit.
unique: [profit]
columns:
  profit: {}
  probability: {}
  cumulative_probability: {}
  normal_probability: {}
