"""A warehouse that the first release's own code writes, taken from git, opens whole today."""

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from support import first_release
from support.operations import SETTINGS, on_postgres, opened
from support.projects import run

COMMIT = "d91381a"


@pytest.fixture(scope="module")
def old_python(tmp_path_factory, require):
    """Run Python with that commit's package, laid out as its wheel has it."""
    root, folders = tmp_path_factory.mktemp(COMMIT), ("assets", "pipelines", "dbt_like_sql")
    command = ["git", "archive", COMMIT, "src", *folders]
    archive = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True)
    if archive.returncode:
        require(f"no commit {COMMIT}; clone with the whole history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(root, filter="data")
    for name in folders:
        (root / name).rename(root / "src" / "crosscred" / name)
    environment = os.environ | {"PYTHONPATH": str(root / "src")}
    return lambda *arguments: subprocess.run(
        [sys.executable, "-P", *arguments], env=environment, capture_output=True, text=True
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["embedded", "postgres"])
def test_it_opens_whole_and_keeps_a_list_that_goes_out(request, old_python, kind, tmp_path):
    folder = tmp_path / "book"
    more = on_postgres(request.getfixturevalue("postgres_url")) if kind == "postgres" else ""
    written = old_python(first_release.__file__, folder, SETTINGS, more)
    assert written.returncode == 0, written.stderr
    before = json.loads((folder / "contents.json").read_text())
    assert len(before["views"]["marts.call_list"]) == 1 + 5

    assert first_release.contents(opened(folder)) == before
    refused = old_python("-m", "crosscred", "releases", "--project", folder)
    assert "this crosscred reads formats up to 1" in refused.stderr

    options = ["--release", "2026-06.1", "--to", tmp_path / "calls.csv", "--project", folder]
    assert "2026-06.1 is on record as sent" in run("export", "call_list", *options).err
    assert "Kept 2026-06.1" in run("prune", "--project", folder).out
