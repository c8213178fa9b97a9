description: One row for each level, or band, of a product's rating factor in the latest period.
unique: [product, factor, level_number]
columns:
  product: {}
  factor: {}
  level_number: {}
  level: {}
  share: {}
  customers: {}
  claim_count: {}
  expected_claims: {}
  observed: {}
  observed_low: {}
  observed_high: {}
  dispersion: {}
unit_tests:
  - name: a_band_without_customers_is_left_out
    given:
      fit_by_level:
        - {level: north, customers: 12}
        - {level: (blank), customers: 0}
    expect:
      - {level: north, customers: 12}
