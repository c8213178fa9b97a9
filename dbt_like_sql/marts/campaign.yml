columns:
  arm:
    tests: [{accepted_values: {values: [contact, control, explore]}}]
  reason:
    type: text
    description: Why the offer is on the list, in words.
    tests: [not_null]
  offer_id:
    type: text
    description: The same for this month, customer and product in every release.
tests:
  - name: no_discount_exceeds_the_largest
    sql: select product from {{ ref('campaign') }} where discount > max_discount + 1e-9
  - name: offers_agree_with_the_decisions
    sql: >
      select offers.product
      from {{ ref('campaign') }} as offers
      left join {{ ref('cross_sell_scores') }} as scores
        on offers.customer_id = scores.customer_id and offers.product = scores.product
      where scores.decision is distinct from offers.arm
  - name: no_customer_is_in_both_arms
    sql: >
      select min(product) as product from {{ ref('campaign') }}
      group by customer_id having min(arm) <> max(arm)
unit_tests:
  - name: the_reason_gives_risk_chance_and_profit
    given:
      campaign:
        - {customer_id: "1", risk_profile: 0.77, take_up: 0.081, expected_profit: 12.304}
        - {customer_id: "2", risk_profile: 1.001, take_up: 0.07}
        - {customer_id: "3", risk_profile: 1.5, take_up: 1, expected_profit: -2, is_required: true}
    expect:
      - customer_id: "1"
        reason: >-
          Should claim 23% less often than their rating suggests; 8.1% chance of a sale;
          expected profit 12.30.
      - customer_id: "2"
        reason: >-
          Should claim neither more nor less often than their rating suggests;
          7.0% chance of a sale.
      - customer_id: "3"
        reason: >-
          Needed to reach the least number of offers. Should claim 50% more often than their
          rating suggests; 100.0% chance of a sale; expected profit -2.00.
  - name: the_reason_gives_the_cost_where_that_differs
    given:
      campaign:
        - {customer_id: "1", risk_profile: 0.7, cost_profile: 0.81, take_up: 0.1}
        - {customer_id: "2", risk_profile: 0.7, cost_profile: 0.701, take_up: 0.1}
    expect:
      - customer_id: "1"
        reason: >-
          Should claim 30% less often than their rating suggests, and cost 19% less;
          10.0% chance of a sale.
      - customer_id: "2"
        reason: Should claim 30% less often than their rating suggests; 10.0% chance of a sale.
  - name: the_reason_names_a_discount_and_a_horizon
    given:
      campaign:
        - {risk_profile: 0.8, take_up: 0.1, expected_profit: 40, discount: 0.07, lifetime_years: 3.44}
    expect:
      - reason: >-
          Should claim 20% less often than their rating suggests; 10.0% chance of a sale with
          7% off; expected profit 40.00, counting 3.4 years of cover.
