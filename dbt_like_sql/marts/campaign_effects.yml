description: One row for each earlier campaign, product and figure, contact against control.
unique: [campaign_month, product, metric]
columns:
  campaign_month:
    tests: [not_null]
  product:
    tests: [not_null]
  metric:
    tests: [not_null]
  offers:
    tests: [not_null]
  control_offers:
    tests: [not_null]
  contact_mean:
    tests: [not_null]
  control_mean:
    tests: [not_null]
  effect:
    tests: [not_null]
  effect_low:
    tests: [not_null]
  effect_high:
    tests: [not_null]
