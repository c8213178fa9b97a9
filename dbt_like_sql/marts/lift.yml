description: >-
  One row for each model, product and fifth of the customers, ranked out of fold by what their
  other products say.
unique: [model, product, group_number]
columns:
  model:
    tests: [not_null]
  product:
    tests: [not_null]
  group_number:
    tests: [not_null]
  customers:
    tests: [not_null]
  predicted:
    tests: [not_null]
  observed:
    tests: [not_null]
  observed_low:
    tests: [not_null]
  observed_high:
    tests: [not_null]
  credibility_weighted:
    tests: [not_null]
  is_published:
    type: boolean
    description: Whether this is the model behind the month's scores.
unit_tests:
  - name: only_the_chosen_model_is_marked_as_published
    given:
      hidden_product_lift:
        - {model: lognormal, product: motor, group_number: 1}
        - {model: static, product: motor, group_number: 1}
      model_choice: [{model: lognormal}]
    expect:
      - {model: lognormal, is_published: true}
      - {model: static, is_published: false}
