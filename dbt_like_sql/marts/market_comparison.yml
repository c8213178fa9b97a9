description: One row for each factor level, among the latest twelve months of quotes.
unique: [product, target, factor, level_number]
columns:
  product: {}
  target: {}
  factor: {}
  level_number: {}
  level: {}
  quotes: {}
  market_ratio: {}
  market_ratio_low: {}
  market_ratio_high: {}
