columns:
  model:
    tests: [{relationships: {to: model_choice, field: credibility_model}}]
  parameter:
    tests: [accepted_values]
