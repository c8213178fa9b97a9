"""The deviance of predicted costs."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from crosscred.backtests._cost import Costs, cost_deviance_ratio
from crosscred.credibility import Experience, Severity


def test_the_ratio_agrees_with_statsmodels():
    rng = np.random.default_rng(0)
    a_priori, predicted = rng.lognormal(5, 1, (2, 200))
    observed = rng.poisson(0.5, 200) * predicted
    deviance = sm.families.Tweedie(var_power=1.5).deviance

    found = cost_deviance_ratio(observed, a_priori, predicted)

    assert found.value == pytest.approx(
        deviance(observed, predicted) / deviance(observed, a_priori)
    )


def test_unknown_costs_are_left_out_and_a_recovery_is_no_cost():
    """At no cost the deviance is 4√μ, and at a cost of 9 it is 4(3 − √μ)²/√μ."""
    observed, a_priori = np.array([np.nan, -5, 9, 9]), np.array([1, 4, 4, np.nan])

    assert cost_deviance_ratio(observed, a_priori, np.ones(4)).value == pytest.approx(20 / 10)
    assert cost_deviance_ratio(observed[:2], a_priori[:2], np.ones(2)) is None


def test_a_customer_s_cost_is_known_only_if_every_claim_has_an_amount():
    rows = pd.DataFrame(
        {
            "customer_id": [*"aabc"],
            "claim_count": [1, 2, 2, 0],
            "claims_with_amount": [1, 2, 1, 0],
            "claim_amount": [10, 20, 5, np.nan],
        }
    ).assign(product="car", period_end=pd.Timestamp("2024-12-31"), exposure=1, expected_claims=1)

    costs = Costs.of(rows, Experience.from_table(rows), Severity({}, pd.DataFrame()))

    np.testing.assert_equal(costs.observed, [[30, np.nan, 0]])
    assert np.isnan(costs.mean_amount).all()
