"""Running the job from the command line, so that the run shows in Dagster's UI too."""

import gc
import uuid
from collections.abc import Sequence

import dagster as dg

from crosscred.assets.engine._heartbeat import heartbeat
from crosscred.assets.engine._runs import ACCEPT_TAG
from crosscred.config import Project
from crosscred.core import Month
from crosscred.pipelines import _definitions
from crosscred.pipelines._book import COMMAND_TAG
from crosscred.pipelines._failures import Failure
from crosscred.pipelines._instance import open_instance

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def run_month(
    project: Project, month: Month, accept: Sequence[str] = ()
) -> tuple[str, Failure | None]:
    """Refresh a month in this process or on the workers. Return the run's id and any failure."""
    result: dg.ExecuteInProcessResult | dg.JobExecutionResult
    tags = {COMMAND_TAG: "true", "dagster/partition": str(month)}
    if accept:
        tags[ACCEPT_TAG] = ",".join(accept)
    with open_instance(project) as instance:
        if project.config.workers.broker is None:
            job, run_id = _definitions.refresh_job(str(project.folder)), str(uuid.uuid4())
            gc.freeze()  # or each full collection walks through all of Dagster's objects
            with heartbeat(instance, run_id):  # from before Dagster knows of the run
                result = job.execute_in_process(
                    _QUIET, instance, str(month), raise_on_error=False, run_id=run_id, tags=tags
                )
        else:
            reconstructable = dg.build_reconstructable_job(
                _definitions.__name__, "refresh_job", (str(project.folder),)
            )
            result = dg.execute_job(reconstructable, instance, _QUIET, tags)
        return result.run_id, None if result.success else Failure.of(instance, result.run_id)
