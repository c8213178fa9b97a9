description: One row for each coefficient of each regression, whichever stage fitted it.
columns:
  product: {}
  target: {}
  coefficient_number: {}
  factor: {}
  other_factor: {}
  level: {}
  kind: {}
  treatment: {}
  coefficient: {}
  standard_error: {}
  weight: {}
  events: {}
  family: {}
  dispersion: {}
