description: One row for each active customer and each product, held or not.
unique: [customer_id, product]
columns:
  customer_id:
    tests: [not_null]
  product:
    tests: [not_null]
  is_held:
    tests: [not_null]
  model:
    tests: [not_null]
  risk_profile:
    tests: [not_null]
  risk_profile_sd:
    tests: [not_null]
tests:
  - name: risk_profiles_are_positive_and_finite
    sql: >
      select product from {{ ref('risk_profiles') }}
      where not (risk_profile > 0 and isfinite(risk_profile))
