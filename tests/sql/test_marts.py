"""crosscred's own models."""

import re
from pathlib import Path

import pytest

from crosscred import sql
from crosscred.schema import TABLES

SOURCES = {name: table.columns for name, table in TABLES.items()}
MODELS = sql.load_models([Path(__file__).parents[2] / "dbt_like_sql"], SOURCES)
COLUMNS = SOURCES | {model.name: model.columns for model in MODELS}


def each(models):
    return pytest.mark.parametrize("model", models, ids=lambda model: model.name)


@each([model for model in MODELS if model.unit_tests])
def test_a_model_gives_the_expected_rows_for_its_fixtures(model):
    sql.run_unit_tests(model, COLUMNS)


@each(MODELS)
def test_a_model_and_all_its_columns_are_described(model):
    assert model.description
    assert model.columns
    assert [column.name for column in model.columns if not column.description] == []


@each(MODELS)
def test_a_model_names_the_columns_that_it_selects(model):
    last_select = model.sql.rpartition("\nselect")[2]
    assert not re.match(r"\s*\*", last_select)
