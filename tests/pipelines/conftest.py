import os
import shutil

import pytest
from filelock import FileLock

from support.operations import MONTH, small_project
from support.projects import refresh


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
