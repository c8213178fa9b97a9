"""Books among the definitions of a company's own Dagster."""

import re
import shutil
from importlib import metadata
from pathlib import Path

import dagster as dg
import pytest

from crosscred.core import ConfigError
from crosscred.pipelines import CrosscredComponent, build_definitions
from support.operations import MONTH, configure, drop_last_claim, opened, results

QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
DAILY = dg.DailyPartitionsDefinition("2026-06-10", timezone="Europe/Copenhagen")
MONTHLY = dg.MonthlyPartitionsDefinition("2000-01", fmt="%Y-%m")


def example(language):
    page = (Path(__file__).parents[2] / "docs" / "dagster.md").read_text(encoding="utf-8")
    return re.search(rf"```{language}\n(.*?)```", page, re.DOTALL)[1]


@pytest.fixture
def company(tmp_path, monkeypatch):
    """The current folder, which has the book of the manual's examples."""
    (tmp_path / "books" / "motor").mkdir(parents=True)
    configure(tmp_path / "books" / "motor", "")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def host():
    """It has names that a book on its own has too, and another executor."""

    @dg.asset(key=["raw", "policies"], partitions_def=DAILY)
    def raw_policies() -> None: ...

    @dg.asset
    def claims() -> None: ...

    @dg.asset(deps=[["a", "marts", "call_list"]], partitions_def=MONTHLY)
    def report() -> None: ...

    job = dg.define_asset_job("monthly_refresh", [claims])
    return dg.Definitions(
        [raw_policies, claims, report],
        jobs=[job],
        schedules=[dg.ScheduleDefinition("monthly", job=job, cron_schedule="@daily")],
        resources={"project": "theirs"},
        executor=dg.multiprocess_executor,
    )


def together(first, second):
    upstream = {"policies": ["raw/policies"], "experience": [dg.AssetKey("claims")]}
    return dg.Definitions.merge(
        host(),
        build_definitions(first, key_prefix="a", upstream=upstream),
        build_definitions(str(second), key_prefix=["north", "b"]),
    )


def test_two_books_load_beside_a_hosts_assets_and_keep_to_their_own(tmp_path):
    configure(tmp_path, "")
    definitions = together(tmp_path, tmp_path)
    dg.Definitions.validate_loadable(definitions)
    graph, job = definitions.resolve_asset_graph(), definitions.resolve_job_def("a_monthly_refresh")
    ours = {key for key in graph.get_all_asset_keys() if key.path[0] == "a"}
    assert job.asset_layer.executable_asset_keys == ours
    assert job.executor_def.name == "in_process"
    assert graph.get(dg.AssetKey(["a", "policies"])).parent_keys == {
        dg.AssetKey(["raw", "policies"])
    }
    assert graph.get(dg.AssetKey(["a", "yearly_experience"])).parent_keys == {dg.AssetKey("claims")}
    assert graph.get(dg.AssetKey(["north", "b", "release"])).group_name == "north/b/publication"
    assert definitions.resolve_schedule_def("a_monthly").job_name == "a_monthly_refresh"
    assert definitions.resolve_sensor_def("north_b_missed_months").job_name.startswith("north_b_")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"key_prefix": "my-book"}, "only letters"), ({"upstream": {"policy": ["a"]}}, "'policies'")],
)
def test_a_wrong_argument_gets_a_message(tmp_path, arguments, message):
    configure(tmp_path, "")
    with pytest.raises(ConfigError, match=message):
        build_definitions(tmp_path, **arguments)


@pytest.mark.slow
def test_the_manuals_example_loads(company):
    exec(example("python"), names := {})
    dg.Definitions.validate_loadable(names["defs"])
    assert names["defs"].resolve_asset_graph().get(
        dg.AssetKey(["motor", "marts", "call_list"])
    ).child_keys > {dg.AssetKey("dialler_upload")}


@pytest.mark.slow
def test_the_component_loads_from_yaml_and_dg_can_find_it(company, monkeypatch):
    folder = company / "insurer" / "defs" / "motor"
    folder.mkdir(parents=True)
    (folder.parent / "__init__.py").touch()
    (folder / "defs.yaml").write_text(example("yaml"))
    (company / "pyproject.toml").write_text(
        '[tool.dg]\ndirectory_type = "project"\n[tool.dg.project]\nroot_module = "insurer"'
    )
    monkeypatch.syspath_prepend(company)
    definitions = dg.load_from_defs_folder(path_within_project=company)
    policies = definitions.resolve_asset_graph().get(dg.AssetKey(["motor", "policies"]))
    assert policies.parent_keys == {dg.AssetKey(["raw", "policies"])}
    assert definitions.resources["motor_crosscred"].folder == str(company / "books" / "motor")
    [entry] = metadata.entry_points(group="dagster_dg_cli.registry_modules", name="crosscred")
    assert entry.load().CrosscredComponent is CrosscredComponent


@pytest.mark.slow
def test_two_books_and_a_hosts_asset_run_together(published, original, tmp_path, instance):
    other = shutil.copytree(original, tmp_path / "other")
    drop_last_claim(other)
    definitions = together(published, other)
    graph = definitions.resolve_asset_graph()
    result = definitions.resolve_implicit_global_asset_job_def().execute_in_process(
        QUIET,
        instance,
        MONTH,
        asset_selection=[node.key for node in graph.asset_nodes if node.partitions_def == MONTHLY],
    )
    made = [event.asset_key.to_user_string() for event in result.get_asset_materialization_events()]
    assert made.index("a/release") < made.index("a/marts/call_list") < made.index("report")
    assert results(published) == results(original) != results(other)
    assert opened(other).release().release_id == f"{MONTH}.2"
