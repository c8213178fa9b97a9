import doctest
import inspect
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import crosscred
from support import englund
from support.profiles import as_yearly

SHARED = {
    "factors": None,
    "estimator": "weighted",
    "parameters": None,
    "history_years": 10,
}


def public(cls):
    names = {field.name for field in fields(cls)} | set(vars(cls))
    return sorted(name for name in names if not name.startswith("_"))


def options(function):
    """The defaults of all but the experience, which alone can be given without its name."""
    first, *rest = inspect.signature(function).parameters.values()
    assert first.name == "experience"
    assert {parameter.kind for parameter in rest} == {inspect.Parameter.KEYWORD_ONLY}
    return {parameter.name: parameter.default for parameter in rest}


def test_the_public_names_stay_as_promised():
    classes = ["Backtests", "ConfigError", "CrosscredError", "DataError", "Finding", "Fit"]
    assert dir(crosscred) == crosscred.__all__ == [*classes, "backtest", "fit"]
    assert all(getattr(crosscred, name).__doc__ for name in crosscred.__all__)
    fitted = [
        "correlations",
        "findings",
        "fit",
        "forecast",
        "model",
        "parameters",
        "predict",
        "reason",
    ]
    assert public(crosscred.Fit) == fitted
    assert public(crosscred.Backtests) == ["figures", "findings", "lift"]
    assert public(crosscred.Finding) == ["check_name", "describe", "level", "message", "product"]
    assert (
        crosscred.ConfigError.__base__ is crosscred.DataError.__base__ is crosscred.CrosscredError
    )
    with pytest.raises(AttributeError):
        crosscred.nothing  # noqa: B018


def test_the_arguments_and_their_defaults_stay_as_promised():
    assert options(crosscred.fit) == SHARED | {"model": "auto", "fit": "auto"}
    assert options(crosscred.backtest) == SHARED | {
        "models": ("static", "lagged", "recursive", "lognormal", "evolutionary"),
        "fit": "auto",
        "subsets": False,
        "max_customers": 50_000,
    }
    assert list(inspect.signature(crosscred.Fit.predict).parameters) == ["self", "experience"]


def test_the_columns_of_the_results_stay_as_promised():
    yearly = as_yearly(englund.CELLS)
    fitted, tests = crosscred.fit(yearly), crosscred.backtest(yearly)
    frames = [fitted.predict(), fitted.parameters, fitted.correlations, tests.figures, tests.lift]
    assert [" ".join(frame) for frame in frames] == [
        "customer_id product is_held risk_profile risk_profile_sd",
        "model parameter product other_product value standard_error",
        "model product other_product correlation standard_error customers",
        "test model product from_products metric value standard_error",
        "model product group_number customers predicted observed observed_low observed_high "
        "credibility_weighted",
    ]


def test_the_import_is_light_and_the_api_needs_no_dagster_or_warehouse():
    script = """
import sys, crosscred
assert not {"numpy", "pandas", "pydantic"} & set(sys.modules)
crosscred.fit
assert not {"dagster", "duckdb", "sqlalchemy", "crosscred.warehouse"} & set(sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_the_examples_in_the_manual_print_what_it_says():
    page = Path(__file__).parents[2] / "docs" / "python.md"
    blocks = re.findall(r"^```pycon\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page.name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert outcome.attempted > 10
    assert outcome.failed == 0
