"""The Dagster assets, a file for each stage, over the private machinery that runs them."""

from crosscred.assets._dagster import monthly_assets, monthly_partitions
from crosscred.assets._graph import Graph
from crosscred.assets._liveness import fail_killed_runs
from crosscred.assets._reporting import write_published
from crosscred.assets._resource import ProjectResource

__all__ = [
    "Graph",
    "ProjectResource",
    "fail_killed_runs",
    "monthly_assets",
    "monthly_partitions",
    "write_published",
]
