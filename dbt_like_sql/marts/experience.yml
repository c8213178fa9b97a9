description: One row for each customer, product and twelve-month period with cover.
unique: [customer_id, product, period_end]
columns:
  customer_id: {}
  product: {}
  period_end: {}
  exposure: {}
  reported_exposure: {}
  claim_count:
    description: The number of claims known by the month's last day.
  claim_amount:
    description: The sum of those claims' amounts. Blank where none of them has one.
  expected_claims:
    description: The a priori number of claims that should be known by the month's last day.
  premium:
    description: The annual premium of one policy, averaged over the period's cover.
tests:
  - name: experience_has_cover_and_finite_expectations
    sql: >
      select product from {{ ref('experience') }}
      where not (exposure > 0 and reported_exposure <= exposure and isfinite(expected_claims))
