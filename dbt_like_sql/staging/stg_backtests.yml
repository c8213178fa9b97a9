description: One row for each test, model, product and metric, of credibility and of claim scores.
columns:
  test: {}
  model: {}
  product: {}
  metric: {}
  value: {}
  standard_error: {}
  from_products: {}
