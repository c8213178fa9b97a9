description: One row for each test, model, product and metric, on claims that the fits had not seen.
unique: [test, model, product, metric]
columns:
  test:
    tests: [{accepted_values: {values: [next_period, hidden_product]}}]
  model:
    description: >-
      A credibility model, a_priori, flat_rate, a model that sees only some products, such as
      `static from motor`, or one whose name starts with claim_score.
  product: {}
  metric: {}
  value:
    description: The figure, as a fraction. A deviance ratio of 0.9 is 10% below the a priori fit's.
  standard_error: {}
  from_products:
    description: The products that the model saw, joined by +. Blank if it saw all that the test allows.
  is_published:
    type: boolean
    description: Whether this is the model behind the month's scores.
unit_tests:
  - name: only_the_chosen_model_is_marked_as_published
    given:
      stg_backtests:
        - {test: next_period, model: lognormal, product: motor, metric: gini}
        - {test: next_period, model: static, product: motor, metric: gini}
        - {test: hidden_product, model: static from home, product: motor, metric: gini}
      model_choice: [{model: static}]
    expect:
      - {test: hidden_product, model: static from home, is_published: false}
      - {test: next_period, model: lognormal, is_published: false}
      - {test: next_period, model: static, is_published: true}
