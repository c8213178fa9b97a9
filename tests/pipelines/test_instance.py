"""Dagster may take away any name that it keeps private."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from crosscred.config import Project
from crosscred.pipelines._instance import open_instance
from support.operations import configure

ROOT = Path(__file__).parents[2]

WITHOUT_PRIVATE_NAME = """
import sys
import dagster as dg
import dagster._core.storage.event_log as storage
del storage.ConsolidatedSqliteEventLogStorage
from crosscred.config import Project
from crosscred.pipelines._instance import open_instance

with open_instance(Project.load(sys.argv[1])) as instance:
    dg.materialize([dg.asset(name="one")(lambda: 1)], instance=instance)
with open_instance(Project.load(sys.argv[1])) as instance:
    assert instance.get_latest_materialization_event(dg.AssetKey("one"))
    print(type(instance.event_log_storage).__module__)
"""


def test_one_module_alone_imports_private_names():
    files = [path for top in ("src", "assets", "pipelines") for path in (ROOT / top).rglob("*.py")]
    private = re.compile(r"(from|import) dagster[\w.]*\._")
    assert [p.name for p in files if private.search(p.read_text())] == ["_pooled_event_log.py"]


def test_the_faster_event_log_is_in_use(instance):
    assert type(instance.event_log_storage).__module__.startswith("crosscred.")


@pytest.mark.slow
def test_dagsters_plain_event_log_serves_once_a_private_name_has_gone(tmp_path):
    configure(tmp_path, "")
    program = [sys.executable, "-c", WITHOUT_PRIVATE_NAME, tmp_path]
    done = subprocess.run(program, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("dagster.")


def test_dagsters_plain_compute_logs_serve_once_their_private_class_has_gone(instance):
    home = Path(instance.root_directory)
    settings = home / "dagster.yaml"
    settings.write_text(settings.read_text().replace("noop_compute", "gone_compute"))
    with open_instance(Project(home.parent, None)) as reopened:
        assert type(reopened.compute_log_manager).__name__ == "LocalComputeLogManager"
        assert not reopened.telemetry_enabled
    assert "gone_compute" not in settings.read_text()
