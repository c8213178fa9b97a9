description: One row for each factor level, among the latest twelve months of quotes.
unique: [product, target, factor, level_number]
columns:
  product:
    tests: [not_null]
  target:
    tests: [not_null]
  factor:
    tests: [not_null]
  level_number:
    tests: [not_null]
  level: {}
  quotes: {}
  market_ratio: {}
  market_ratio_low: {}
  market_ratio_high: {}
