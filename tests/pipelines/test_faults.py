"""Whatever befalls a refresh, the last release stays whole and the next run needs no clean-up."""

import shutil
import signal
import subprocess
import threading
import time
from functools import partial

import psycopg
import pytest

from crosscred.assets import Graph
from crosscred.config import Project
from crosscred.pipelines._instance import open_instance
from support.killing import WHILE_PUBLISHING, killed_refresh
from support.operations import (
    MONTH,
    assert_whole,
    command,
    drop_last_claim,
    on_postgres,
    opened,
    results,
    small_project,
    started,
)
from support.projects import refresh, run

pytestmark = pytest.mark.slow

FIRST, SECOND = f"{MONTH}.1", f"{MONTH}.2"
KILLED_IN_THE_YEAR = ("sources", "frequency", "campaign", "marts")
"""test_unattended.py kills a refresh in these stages."""


@pytest.fixture(params=["embedded", "postgres"])
def project(request, tmp_path):
    """A project with one release, whose sources have changed since."""
    if request.param == "embedded":
        folder = request.getfixturevalue("published")
    else:
        folder = small_project(tmp_path, on_postgres(request.getfixturevalue("postgres_url")))
        refresh(folder, MONTH)
    assert_whole(folder, FIRST)
    drop_last_claim(folder)
    return folder


def refreshing(folder):
    return command("refresh", "--month", MONTH, "--project", folder)


def test_a_refresh_can_be_killed_at_each_stage_and_while_it_publishes(project):
    steps, config = Graph.of(project).steps, Project.load(project).config
    stages = [*dict.fromkeys(step.group for step in steps if step.enabled(config))]
    assert {"sources", "frequency", "credibility", "campaign", "monitoring", "marts"} < set(stages)
    is_embedded = (project / "warehouse").exists()
    others = [stage for stage in stages if stage not in KILLED_IN_THE_YEAR]
    for moment in [*(others if is_embedded else ["frequency", "marts"]), WHILE_PUBLISHING]:
        assert killed_refresh(project, MONTH, moment) == -signal.SIGKILL
        assert_whole(project, FIRST)

    refresh(project, MONTH)
    assert_whole(project, SECOND)
    with open_instance(Project.load(project)) as instance:
        assert all(record.is_finished for record in instance.get_runs())


def test_ctrl_c_stops_a_backfill_without_a_traceback(published):
    arguments = command("backfill", "--from", "2026-04", "--to", "2026-05", "--project", published)
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with started(arguments, stderr=subprocess.PIPE, preexec_fn=listen) as process:
        next(line for line in process.stderr if "experience" in line)
        process.send_signal(signal.SIGINT)
        said = process.stderr.read()
        assert process.wait() == 130
    assert said.endswith("The run was interrupted. What was published is whole.\n")
    assert [release.release_id for release in opened(published).releases()] == [FIRST]


def test_two_refreshes_of_one_month_at_once_end_with_one_whole_release(project):
    with started(refreshing(project)) as one, started(refreshing(project)) as other:
        assert (one.wait(), other.wait()) == (0, 0)
    assert [release.release_id for release in opened(project).releases()] == [FIRST, SECOND]
    assert_whole(project, SECOND)


def test_a_full_disk_gets_a_message_and_leaves_the_release_whole(published, tmp_path, require):
    folder = published / "warehouse"
    kept = shutil.move(folder, tmp_path / "kept")
    folder.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=64m", "tmpfs", folder]).returncode:
        require("a small disk cannot be mounted")
    try:
        shutil.copytree(kept, folder, dirs_exist_ok=True)
        assert_whole(published, FIRST)
        drop_last_claim(published)
        catalogue = (folder / "crosscred.duckdb").stat().st_size
        for room in (0, catalogue + 8192):
            (folder / "ballast").unlink(missing_ok=True)
            (folder / "ballast").write_bytes(bytes(shutil.disk_usage(folder).free - room))
            result = run("refresh", "--month", MONTH, "--project", published)
            assert result.status == 1
            assert "No space left" in result.err
            assert "Traceback" not in result.err
            assert_whole(published, FIRST)
        (folder / "ballast").unlink()
        refresh(published, MONTH)
        assert_whole(published, SECOND)
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def test_a_connection_that_drops_while_publishing_is_tried_again(tmp_path, postgres_url, original):
    folder = small_project(tmp_path, on_postgres(postgres_url))
    drop_last_claim(folder)
    refresh(folder, MONTH)
    shutil.copy(original / "data" / "claims.csv", folder / "data")
    seen = []

    def drop_the_publisher(db):
        """It has written its release, and waits for our lock to make that the current one."""
        blocked = "select pg_terminate_backend(pid) from pg_locks where not granted and database = "
        blocked += "(select oid from pg_database where datname = current_database())"
        while not db.execute(blocked).fetchall():
            time.sleep(0.05)
        seen.extend(release.release_id for release in opened(folder).releases())
        db.rollback()

    with psycopg.connect(postgres_url) as db:
        db.execute("lock registry.months in exclusive mode")
        threading.Thread(target=drop_the_publisher, args=[db], daemon=True).start()
        assert "Trying again" in refresh(folder, MONTH).err
    assert seen == [FIRST]
    assert_whole(folder, SECOND)
    assert results(folder) == results(original)
