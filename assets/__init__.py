"""The Dagster assets, a file for each stage, over the private machinery that runs them."""

from crosscred.assets._dagster import ProjectResource, monthly_assets, monthly_partitions
from crosscred.assets._graph import Graph
from crosscred.assets._reporting import write_published

__all__ = ["Graph", "ProjectResource", "monthly_assets", "monthly_partitions", "write_published"]
