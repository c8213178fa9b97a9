import json
import os
import shutil

import pytest
from filelock import FileLock

from crosscred.config import Config, Project
from crosscred.pipelines._instance import open_instance
from support.operations import MONTH, small_project
from support.projects import refresh
from support.year import all_marts, refresh_calmly, year_project


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """Make a folder by name, once for all the processes of a test run."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def make_once(name, make):
        with FileLock(root / f"{name}.lock"):
            if not (root / f"{name}.done").exists():
                shutil.rmtree(root / name, ignore_errors=True)
                make(root / name)
                (root / f"{name}.done").touch()
        return root / name

    return make_once


@pytest.fixture(scope="session")
def original(made_once):
    """A project with one release. Tests must leave it as it is."""
    return made_once("original", lambda folder: refresh(small_project(folder), MONTH))


@pytest.fixture
def published(original, tmp_path):
    """A copy of that project."""
    return shutil.copytree(original, tmp_path / "project")


@pytest.fixture
def instance(made_once, tmp_path_factory):
    """A new Dagster instance with a project's settings. Copying one is quicker than making one."""

    def make(folder):
        folder.mkdir()
        with open_instance(Project(folder, Config())):
            pass

    folder = tmp_path_factory.mktemp("instance")
    shutil.copytree(made_once("instance", make), folder, dirs_exist_ok=True)
    with open_instance(Project(folder, Config())) as opened:
        yield opened


@pytest.fixture(scope="session")
def serial(made_once):
    """What `all_marts` gives after a year whose months ran undisturbed, one after the other."""

    def make(folder):
        refresh_calmly(year_project(folder))
        (folder / "marts.json").write_text(json.dumps([*all_marts(folder).items()]))

    marts = json.loads((made_once("serial", make) / "marts.json").read_text())
    return {tuple(key): content_hash for key, content_hash in marts}
