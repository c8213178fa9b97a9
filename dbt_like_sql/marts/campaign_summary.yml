description: One row for each product that has prospects, and one for `all`.
unique: [product]
columns:
  product: {}
  offers: {}
  control_offers: {}
  cost: {}
  expected_sales: {}
  expected_profit: {}
  profit_sd: {}
  profit_low: {}
  profit_high: {}
  loss_probability: {}
  normal_low: {}
  normal_high: {}
  normal_loss_probability: {}
tests:
  - name: the_summary_counts_the_call_list
    sql: >
      select product from {{ ref('campaign_summary') }}
      where product = 'all' and offers <> (select count(*) from {{ ref('call_list') }})
