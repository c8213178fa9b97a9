"""The demo runs outside the checkout, from a wheel and from a git URL."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("packaging")]

ROOT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "--quiet"]


def call(*arguments, **options):
    done = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The files that git knows, committed anew, so that a build finds nothing else."""
    folder = tmp_path_factory.mktemp("repository")
    for name in call("git", "ls-files", "-z", cwd=ROOT).strip("\0").split("\0"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    for step in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Test"]):
        call("git", *step, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(*PIP, "wheel", "--no-deps", "--wheel-dir", folder, f"git+{repository.as_uri()}")
    return next(folder.glob("*.whl"))


def test_the_wheel_installs_one_name_with_every_file_of_the_package(repository, wheel):
    expected = {
        f"crosscred/{path.relative_to(repository).as_posix().removeprefix('src/crosscred/')}"
        for folder in ("src/crosscred", "assets", "pipelines", "dbt_like_sql")
        for path in (repository / folder).rglob("*.*")
    }
    assert {own for own in zipfile.ZipFile(wheel).namelist() if "dist-info" not in own} == expected


def test_the_demo_runs_from_a_wheel_built_from_a_git_url_with_no_extras(wheel, tmp_path):
    call(sys.executable, "-m", "venv", tmp_path / "venv")
    scripts = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin")
    call(scripts / "pip", "install", "--no-compile", "-c", ROOT / "constraints.txt", wheel)
    printed = call(scripts / "crosscred", "demo", cwd=tmp_path)
    assert "simulated" in printed
    assert len(list((tmp_path / "demo" / "reports").glob("2*.html"))) == 1
    count = ["query", "select count(*) > 0 as any from marts.call_list", "--format", "csv"]
    assert call(scripts / "crosscred", *count, cwd=tmp_path / "demo").split() == ["any", "True"]
