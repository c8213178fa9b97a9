"""The manual describes the product as it is."""

import re
import runpy
import tomllib
from pathlib import Path
from typing import get_args

import pytest
import typer

from crosscred.assets import Graph
from crosscred.config import Config, Section
from crosscred.pipelines.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), *ROOT.glob("examples/*/*.md")]
TEXT = {path: path.read_text(encoding="utf-8") for path in PAGES}
MANUAL = "\n".join(TEXT.values())

each_page = pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(ROOT)))


def blocks(language, text):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def keys_of(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Section):
        for name, field in annotation.model_fields.items():
            yield name
            yield from keys_of(field.annotation)
    for argument in get_args(annotation):
        yield from keys_of(argument)


def test_the_page_of_marts_is_up_to_date():
    script = runpy.run_path(str(ROOT / "docs" / "write_marts.py"))
    assert TEXT[script["PAGE"]] == script["page"](), "run `make docs`"


def test_every_configuration_key_is_explained():
    code = " ".join(re.findall(r"`([^`\n]+)`", MANUAL))
    assert set(keys_of(Config)) - set(re.findall(r"\w+", code)) == set()


def test_every_command_and_flag_is_explained():
    commands = typer.main.get_command(app).commands
    flags = {flag for own in commands.values() for option in own.params for flag in option.opts}
    operations = TEXT[ROOT / "docs" / "operations.md"]
    assert [name for name in commands if f"`{name}" not in operations] == []
    assert [flag for flag in flags if flag.startswith("--") and flag not in MANUAL] == []


@pytest.mark.parametrize("example", blocks("toml", MANUAL), ids=lambda text: text.split()[0])
def test_an_example_of_settings_is_valid(example):
    assert Config.parse(tomllib.loads(example), "the example").model_fields_set


@each_page
def test_links_lead_somewhere(path):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", TEXT[path]):
        found = (path.parent / target).resolve() if target else path
        assert found.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", TEXT[found], re.MULTILINE)
            assert heading in [
                re.sub(r"[^\w -]", "", own).lower().replace(" ", "-") for own in titles
            ]


def test_the_example_of_a_model_loads_and_passes_its_unit_test(tmp_path):
    text, folder = TEXT[ROOT / "docs" / "sql.md"], tmp_path / "dbt_like_sql" / "marts"
    folder.mkdir(parents=True)
    (folder / "calls_by_channel.sql").write_text(blocks("sql", text)[0])
    (folder / "calls_by_channel.yml").write_text(blocks("yaml", text)[0])
    assert len(Graph.of(tmp_path).makers["marts.calls_by_channel"].checks) == 5
