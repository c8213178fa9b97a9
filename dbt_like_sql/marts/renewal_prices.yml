description: One row for each customer and held product that has a model of retention.
unique: [customer_id, product]
columns:
  customer_id:
    tests: [not_null]
  product:
    tests: [not_null]
  premium: {}
  claims_cost: {}
  renewal_premium: {}
  price_change: {}
  retention:
    tests: [not_null]
  lifetime_value:
    tests: [not_null]
