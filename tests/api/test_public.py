import doctest
import inspect
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import crosscred


def public(cls):
    names = {field.name for field in fields(cls)} | set(vars(cls))
    return sorted(name for name in names if not name.startswith("_"))


def test_the_public_names_stay_as_promised():
    classes = ["Backtests", "ConfigError", "CrosscredError", "DataError", "Finding", "Fit"]
    assert dir(crosscred) == crosscred.__all__ == [*classes, "backtest", "fit"]
    assert all(getattr(crosscred, name).__doc__ for name in crosscred.__all__)
    fitted = ["correlations", "findings", "model", "parameters", "predict", "reason"]
    assert public(crosscred.Fit) == fitted
    assert public(crosscred.Backtests) == ["figures", "findings", "lift"]
    shared = {"experience", "factors", "estimator", "parameters", "history_years"}
    assert set(inspect.signature(crosscred.fit).parameters) == shared | {"model"}
    tested = {"models", "subsets", "max_customers"}
    assert set(inspect.signature(crosscred.backtest).parameters) == shared | tested
    with pytest.raises(AttributeError):
        crosscred.nothing  # noqa: B018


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
