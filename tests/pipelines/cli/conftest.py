import shutil

import pytest

from support.operations import MONTH, configure
from support.projects import refresh


@pytest.fixture
def twice(made_once, original, tmp_path):
    """A project whose month was refreshed again, with five contacts."""

    def make(folder):
        configure(shutil.copytree(original, folder), "max_contacts = 5")
        refresh(folder, MONTH)

    return shutil.copytree(made_once("twice", make), tmp_path / "project")
