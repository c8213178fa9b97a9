import runpy
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import dagster as dg
import pytest
import yaml

from crosscred.assets import Graph
from crosscred.config import Config, Project
from crosscred.pipelines._definitions import standalone_definitions
from crosscred.pipelines._instance import open_instance
from crosscred.schema import TABLES
from support.operations import free_port
from support.projects import run

MODELS = Path(__file__).parents[2] / "dbt_like_sql"
CHAIN = (
    "policies observations frequency_models expected_claims credibility_parameters risk_profiles "
    "campaign unpublished/campaign unpublished/call_list release marts/call_list report"
)


@pytest.fixture(scope="module")
def definitions(tmp_path_factory):
    return standalone_definitions(Project(tmp_path_factory.mktemp("project"), Config()))


@pytest.fixture(scope="module")
def graph(definitions):
    return definitions.resolve_asset_graph()


def upstream_of(graph, name):
    keys = dg.AssetSelection.assets(name).upstream().resolve(graph)
    return {key.to_user_string() for key in keys}


def test_dagster_accepts_the_definitions(definitions):
    dg.Definitions.validate_loadable(definitions)
    assert definitions.resolve_schedule_def("monthly").default_status.name == "RUNNING"


def test_the_workspace_loads_in_a_folder_without_a_project(tmp_path, monkeypatch):
    [location] = yaml.safe_load((MODELS.parent / "workspace.yaml").read_text())["load_from"]
    monkeypatch.chdir(tmp_path)
    loaded = runpy.run_module(location["python_module"]["module_name"])["definitions"]
    assert loaded.resources["project"].folder == str(tmp_path / "demo")


def test_every_table_and_every_model_is_an_asset_that_the_release_waits_for(graph):
    models = {f"{path.parent.name}/{path.stem}" for path in MODELS.glob("*/*.sql")}
    built = {*TABLES, *(model.replace("marts/", "unpublished/") for model in models)}
    assert upstream_of(graph, "release") == {*built, "release"}
    assert upstream_of(graph, "report") == {*built, *models, "release", "report"}
    assert len(graph.get_all_asset_keys()) == len({*built, *models}) + 2


def test_data_flows_one_way(graph):
    for before, after in pairwise(CHAIN.split()):
        assert before in upstream_of(graph, after)


def test_the_list_never_depends_on_another_months_release(tmp_path):
    steps = Graph.of(tmp_path)
    looking_back = {name for name, step in steps.makers.items() if step.reads_earlier}
    assert looking_back
    assert not looking_back & set(steps.ancestry(["marts.call_list", "marts.cross_sell_scores"]))


def test_every_asset_is_monthly_grouped_and_described(graph):
    for node in graph.asset_nodes:
        assert node.partitions_def.get_first_partition_key() == "2000-01"
        assert node.group_name != "default"
        assert node.description


def test_nine_groups_show_and_data_flows_through_them_in_one_direction(graph):
    order = "sources experience backtests frequency credibility economics campaign monitoring"
    order += " publication"
    place = {
        node.key: order.split().index(node.group_name.split("/")[0]) for node in graph.asset_nodes
    }
    assert set(place.values()) == set(range(9))
    assert all(
        place[parent] <= place[key] for key in place for parent in graph.get(key).parent_keys
    )


def test_a_stage_has_one_name_in_its_package_its_group_and_its_page(graph):
    stages = {node.group_name.split("/")[-1] for node in graph.asset_nodes}
    for stage in stages - {"publication", "marts", "unpublished", "staging"}:
        assert (MODELS.parent / "src" / "crosscred" / stage).is_dir()
        assert (MODELS.parent / "docs" / f"{stage.replace('_', '-')}.md").is_file()


def test_released_assets_keep_their_keys_and_checks_and_have_their_old_group_as_a_tag(graph):
    released = (MODELS.parent / "tests" / "released" / "assets.txt").read_text().splitlines()
    assets = [f"asset {a.key.to_user_string()} {a.tags['former_group']}" for a in graph.asset_nodes]
    checks = [f"check {c.asset_key.to_user_string()} {c.name}" for c in graph.asset_check_keys]
    assert set(released) - {*assets, *checks} == set()


def test_a_models_tests_are_blocking_checks_of_its_asset(graph):
    key = dg.AssetCheckKey(dg.AssetKey(["marts", "risk_profiles"]), "unique")
    assert graph.get_check_spec(key).blocking


@pytest.mark.parametrize("arguments", [["--help"], ["query", "select 1"]])
def test_quick_commands_import_no_heavy_library(original, arguments):
    program = [sys.executable, "-X", "importtime", "-m", "crosscred", *arguments]
    done = subprocess.run(program, cwd=original, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"dagster", "glum", "pandera", "scipy", "alembic"}


def test_telemetry_stays_off_in_a_folder_whose_name_has_brackets(tmp_path):
    folder = tmp_path / "book [old]"
    folder.mkdir()
    (folder / "crosscred.toml").touch()
    with open_instance(Project.load(folder)) as instance:
        assert not instance.telemetry_enabled
    assert "path has a [" in run("ui", "--port", free_port(), "--project", folder).err
