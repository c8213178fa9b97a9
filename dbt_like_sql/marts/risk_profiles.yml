description: One row for each active customer and each product, held or not.
unique: [customer_id, product]
columns:
  customer_id: {}
  product: {}
  is_held: {}
  model: {}
  risk_profile: {}
  risk_profile_sd: {}
tests:
  - name: risk_profiles_are_positive_and_finite
    sql: >
      select product from {{ ref('risk_profiles') }}
      where not (risk_profile > 0 and isfinite(risk_profile))
