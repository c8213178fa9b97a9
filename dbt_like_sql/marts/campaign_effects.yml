description: One row for each earlier campaign, product and figure, contact against control.
unique: [campaign_month, product, metric]
columns:
  campaign_month: {}
  product: {}
  metric: {}
  offers: {}
  control_offers: {}
  contact_mean: {}
  control_mean: {}
  effect: {}
  effect_low: {}
  effect_high: {}
