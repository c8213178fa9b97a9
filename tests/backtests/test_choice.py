import pandas as pd
import pytest

from crosscred import backtests, credibility
from support.profiles import covariance, plan, simulate, tariff


def figures(*gains, models=("lognormal", "static")):
    rows = [
        ("next_period", name, "deviance_ratio", 0.9 + i / 100, 0) for i, name in enumerate(models)
    ]
    rows += [(test, model, "deviance_gain", value, error) for test, model, value, error in gains]
    return pd.DataFrame(rows, columns=["test", "model", "metric", "value", "standard_error"])


@pytest.mark.parametrize(
    ("gains", "winner"),
    [
        ([("next_period", "static", 0.010, 0.005)], "lognormal"),
        ([("next_period", "static", 0.0005, 0.0001)], "lognormal"),
        ([("next_period", "static", 0.010, 0.002)], "static"),
        (
            [("next_period", "static", 0.01, 0.002), ("next_period", "lagged", 0.02, 0.004)],
            "lagged",
        ),
        (
            [("next_period", "static", 0.0, 0.002), ("hidden_product", "static", 0.02, 0.004)],
            "static",
        ),
        (
            [("next_period", "static", -0.001, 0.002), ("hidden_product", "static", 0.02, 0.004)],
            "lognormal",
        ),
        (
            [("next_period", "lagged", 0.05, 0.004), ("hidden_product", "lagged", -0.01, 0.004)],
            "lognormal",
        ),
        ([("next_period", "evolutionary", 0.002, 0.004)], "evolutionary"),
        ([("next_period", "evolutionary", 0.0009, 0.0001)], "lognormal"),
        (
            [
                ("next_period", "evolutionary", 0.05, 0.004),
                ("hidden_product", "evolutionary", -0.01, 0.004),
            ],
            "lognormal",
        ),
    ],
)
def test_only_a_clear_and_worthwhile_gain_replaces_the_lognormal_model(gains, winner):
    choice = backtests.choose_model(figures(*gains), "auto", None)
    assert choice.model == winner
    assert choice.reason.startswith(f"The {winner} model")
    assert ("standard error" in choice.reason) == (winner != "lognormal")


@pytest.mark.parametrize(
    ("joint_gain", "wanted", "fit"),
    [(0.0115, "auto", "joint"), (0.0105, "auto", "two_stage"), (0.05, "two_stage", "two_stage")],
)
def test_the_joint_fit_must_add_to_what_the_model_gains_alone(joint_gain, wanted, fit):
    gains = [("evolutionary", 0.01), ("joint_evolutionary", joint_gain)]
    tested = figures(*(("next_period", name, gain, 0.004) for name, gain in gains))
    choice = backtests.choose_model(tested, "auto", None, fit=wanted)
    assert (choice.model, choice.fit) == ("evolutionary", fit)


def test_a_named_model_is_fitted_in_two_stages_unless_the_joint_fit_is_asked_for():
    tested = figures(("next_period", "joint_static", 0.1, 0.001))
    fits = [backtests.choose_model(tested, "static", None, fit=fit) for fit in ("auto", "joint")]
    assert [choice.tested_as for choice in fits] == ["static", "joint_static"]


def test_without_backtests_the_default_stands():
    choice = backtests.choose_model(figures(models=()), "auto", None)
    assert (choice.model, "too little data" in choice.reason) == ("lognormal", True)


def test_if_the_default_is_not_tested_the_lowest_deviance_wins():
    tested = figures(models=("recursive", "static"))
    assert backtests.choose_model(tested, "auto", None).model == "recursive"


def test_a_named_or_supplied_model_is_never_overruled():
    tested = figures(("next_period", "static", 0.1, 0.001))
    supplied = credibility.supplied("auto", ["motor"], [[1]], persistence=[[0.9]])
    assert backtests.choose_model(tested, "recursive", None).model == "recursive"
    assert backtests.choose_model(tested, "auto", supplied).model == "lagged"


@pytest.mark.parametrize(
    ("persistence", "winners"), [(1, {"lognormal"}), (0.6, {"lagged", "recursive", "evolutionary"})]
)
def test_the_backtests_find_out_whether_profiles_drift(persistence, winners):
    cells = simulate(8000, covariance(0.8, 0.6), persistence=persistence, frequency=0.6).cells
    tests = (backtests.next_period, backtests.hidden_product)
    found = pd.concat([test(cells, tariff, plan()).figures for test in tests], ignore_index=True)
    choice = backtests.choose_model(found, "auto", None)
    assert choice.model in winners
    assert not choice.findings
