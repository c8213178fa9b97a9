description: One row for each test, model, product and metric, on claims that the fits had not seen.
unique: [test, model, product, metric]
columns:
  test:
    tests: [{accepted_values: {values: [next_period, hidden_product, prospect]}}]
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
  - name: the_joint_fit_is_published_under_its_own_name
    given:
      stg_backtests:
        - {test: prospect, model: evolutionary, product: motor, metric: gini}
        - {test: prospect, model: joint_evolutionary, product: motor, metric: gini}
      model_choice: [{model: evolutionary, fit: joint}]
    expect:
      - {model: evolutionary, is_published: false}
      - {model: joint_evolutionary, is_published: true}
