import numpy as np
import pandas as pd
import pytest

from crosscred import credibility
from crosscred.credibility import Experience
from support import englund
from support.profiles import cells_of, wisconsin


@pytest.mark.parametrize("column", englund.PARAMETERS)
def test_englunds_table_3_is_reproduced(column):
    model = credibility.supplied("auto", englund.PRODUCTS, **englund.PARAMETERS[column])
    scores = model.predict(Experience.from_table(englund.CELLS)).to_table()["risk_profile"]
    assert scores.to_numpy() == pytest.approx(englund.ESTIMATES[column], abs=0.005)


def test_the_recursive_filter_gives_englunds_one_dimensional_estimates_with_time():
    column = "one-dimensional with time"
    model = credibility.supplied("recursive", englund.PRODUCTS, **englund.PARAMETERS[column])
    scores = model.predict(Experience.from_table(englund.CELLS)).to_table()["risk_profile"]
    assert scores.to_numpy() == pytest.approx(englund.ESTIMATES[column], abs=0.005)


def test_moments_agree_with_actuar_on_hachemeisters_data(public_data):
    states = pd.read_csv(public_data / "hachemeister.csv")
    ratios, weights = (states.filter(like=name).to_numpy()[:, None] for name in ("ratio", "weight"))
    experience = Experience.from_table(cells_of(ratios * weights, weights, ["injury"]))
    model = credibility.fit(experience, "static", "moments")
    assert model.parameters.mean[0] == pytest.approx(1683.713, abs=1e-3)
    assert model.parameters.between[0, 0] == pytest.approx(89_638.73, abs=1e-2)
    assert model.parameters.within[0] == pytest.approx(139_120_026, abs=1)
    premiums = [2055.165, 1523.706, 1793.444, 1442.967, 1603.285]
    assert model.predict(experience).risk_profile[0] == pytest.approx(premiums, abs=1e-3)


def test_moments_agree_with_actuar_on_each_wisconsin_product(public_data):
    within_and_between = {
        "building": (3.834725, 3.008682),
        "equipment": (1.730676, 1.048377),
        "comprehensive_new": (1.250369, 0.913026),
        "comprehensive_old": (1.140975, 1.028482),
        "collision_new": (1.138460, 0.674511),
        "collision_old": (1.181744, 0.547435),
    }
    fitted = credibility.fit(Experience.from_table(wisconsin(public_data)), "static", "moments")
    found = np.column_stack([fitted.parameters.within, np.diag(fitted.parameters.between)])
    wanted = np.array([within_and_between[product] for product in fitted.products])
    assert found == pytest.approx(wanted, abs=2e-6)
