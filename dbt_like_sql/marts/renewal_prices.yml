description: One row for each customer and held product that has a model of retention.
unique: [customer_id, product]
columns:
  customer_id: {}
  product: {}
  premium: {}
  claims_cost: {}
  renewal_premium: {}
  price_change: {}
  retention: {}
  lifetime_value: {}
