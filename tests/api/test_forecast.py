import numpy as np
import pandas as pd
import pytest

import crosscred

# The country has 2 claims a year, and the city 6.
EXPERIENCE = pd.DataFrame(
    {
        "customer_id": [1, 2, 3, 4],
        "product": "motor",
        "year": 2025,
        "exposure": 5,
        "region": ["country", "country", "city", "city"],
        "claim_count": [10, 10, 50, 10],
    }
)
FIT = crosscred.fit(
    EXPERIENCE, factors=["region"], parameters={"products": ["motor"], "between": [[0.1]]}
)


def cover(**columns):
    return pd.DataFrame({"customer_id": [3], "product": "motor", "region": "city"} | columns)


def test_each_row_gets_its_a_priori_claims_and_its_customers_profile_in_its_own_place():
    rows = cover(customer_id=[4, 3, 3], region=["city", "country", "city"], exposure=[1, 0.5, 0])
    forecast = FIT.forecast(rows.set_axis([7, 7, 2]))
    assert list(forecast) == ["customer_id", "product", "expected_claims", "risk_profile"]
    assert (list(forecast.index), list(forecast["customer_id"])) == ([7, 7, 2], [4, 3, 3])
    assert list(forecast["expected_claims"]) == pytest.approx([6, 1, 0])
    # Z = 30·0.1 / (1 + 30·0.1) = 0.75, on 10 and 50 claims where 30 were expected.
    assert list(forecast["risk_profile"]) == pytest.approx([0.5, 1.5, 1.5])


def test_a_new_customer_gets_the_mean_with_a_warning():
    with pytest.warns(UserWarning, match="no history of 1 customer"):
        assert list(FIT.forecast(cover(customer_id=[9]))["risk_profile"]) == [1]


def test_an_unknown_value_takes_the_average_effect_with_a_warning():
    with pytest.warns(UserWarning, match="never saw the value of region"):
        forecast = FIT.forecast(cover(region=[None]))
    assert list(forecast["expected_claims"]) == pytest.approx([np.sqrt(2 * 6)])


def test_no_rows_give_no_rows():
    assert FIT.forecast(cover()[:0]).shape == (0, 4)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (cover().drop(columns="region"), "no column region"),
        (cover(product="boat"), "no a priori model of boat"),
        (cover(exposure=-1), "exposure"),
    ],
)
def test_rows_that_cannot_be_priced_are_refused(rows, message):
    with pytest.raises(crosscred.DataError, match=message):
        FIT.forecast(rows)
