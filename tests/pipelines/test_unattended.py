"""A year in which runs are killed and extracts arrive damaged."""

import random
import signal
from contextlib import contextmanager

import pytest

from crosscred.config import Project
from crosscred.pipelines._instance import open_instance
from support.killing import BEFORE_ANY_STEP, WHILE_PUBLISHING, killed_refresh
from support.operations import assert_whole
from support.projects import refresh, run
from support.year import BAD, GOOD, MONTHS, all_marts, year_project

pytestmark = pytest.mark.slow

MOMENTS = [BEFORE_ANY_STEP, "sources", "frequency", "campaign", "marts", WHILE_PUBLISHING]
DAMAGE = [
    ("contacts", lambda text: text.partition("\n")[0]),
    ("customers", lambda text: "".join(text.splitlines(keepends=True)[:200])),
    ("policies", lambda text: text[: text.index("\n", len(text) // 2) + 12]),
    ("claims", lambda text: "<html>503 Service Unavailable</html>\n"),
]


@contextmanager
def damaged(folder, source, damage):
    path = folder / "data" / f"{source}.csv"
    whole = path.read_text()
    path.write_text(damage(whole))
    yield
    path.write_text(whole)


def test_a_year_of_kills_and_bad_extracts_ends_with_the_marts_of_a_calm_one(serial, tmp_path):
    folder, chance = year_project(tmp_path), random.Random(17)
    kills = dict(zip(chance.sample(GOOD[1:], len(MOMENTS)), MOMENTS, strict=True))
    extracts = dict(zip(chance.sample(GOOD[1:], len(DAMAGE)), DAMAGE, strict=True))
    published = None
    for month in MONTHS:
        arguments = ("refresh", "--month", month, "--project", folder)
        if month in extracts:
            with damaged(folder, *extracts[month]):
                result = run(*arguments)
            assert result.status in (1, 2), (month, extracts[month][0])
            assert extracts[month][0] in result.err
            assert_whole(folder, published)
        if month in kills:
            assert killed_refresh(folder, month, kills[month]) == -signal.SIGKILL
            assert_whole(folder, published)
        if month == BAD:
            assert run(*arguments).status == 1
        else:
            refresh(folder, month)
            published = f"{month}.1"
        assert_whole(folder, published)

    assert all_marts(folder) == serial
    with open_instance(Project.load(folder)) as instance:
        runs = instance.get_runs()
    assert sum(one.is_success for one in runs) == len(GOOD)
    assert sum(one.is_failure for one in runs) == len(kills) + len(extracts) + 1
