"""Twelve months of a small book, with a bad February."""

from crosscred.assets import Graph
from crosscred.assets.engine._refresh import Refresh
from crosscred.config import Project
from crosscred.core import Month
from support.operations import MONTH, configure, opened, small_project, spoil_february

FIRST, BAD = "2025-07", "2026-02"
MONTHS = [str(month) for month in Month.parse(FIRST).until(Month.parse(MONTH))]
GOOD = [month for month in MONTHS if month != BAD]


def year_project(folder, schedule="", extra=""):
    small_project(folder)
    settings = f'[schedule]\nfirst_month = "{FIRST}"\n{schedule}'
    configure(folder, settings + spoil_february(folder) + extra)
    return folder


def refresh_calmly(folder):
    """Publish the good months in order, without Dagster."""
    project, graph = Project.load(folder), Graph.of(folder)
    for month in GOOD:
        refresh = Refresh.start(project, graph, Month.parse(month), {}, is_whole=True)
        for step in graph.steps:
            refresh.materialise(step)
        refresh.publish()


def all_marts(folder):
    """A digest of the rows of every published mart, by month and name."""
    return {
        (str(release.month), name): version.content_hash
        for release in opened(folder).releases()
        for name, version in release.marts.items()
        if release.is_current
    }
