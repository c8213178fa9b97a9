"""Launching runs as Dagster's UI does, and a book of two toy assets for tests of its sensors."""

import dagster as dg

from crosscred.assets import ProjectResource, monthly_partitions
from crosscred.assets.engine._namespace import Namespace
from crosscred.config import Project
from crosscred.pipelines._book import JOB_NAME, Book
from crosscred.pipelines._definitions import refresh_job
from crosscred.pipelines._failures import Failure
from crosscred.pipelines._instance import open_instance
from support.operations import MONTH


def launch(folder, *assets, month=MONTH, tags=None):
    """Materialise just these assets, or all. Gives the failure's message, if any."""
    keys = [dg.AssetKey(name.split("/")) for name in assets]
    with open_instance(Project.load(folder)) as instance:
        result = refresh_job(str(folder)).execute_in_process(
            instance=instance,
            partition_key=month,
            asset_selection=keys or None,
            raise_on_error=False,
            tags=tags,
        )
        return None if result.success else Failure.of(instance, result.run_id).message


def write_models(folder, files):
    for name, text in files.items():
        (folder / "dbt_like_sql" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "dbt_like_sql" / name).write_text(text)


def toy_book(project):
    """Its release fails in a run that has the tag `fail`."""
    partitions = monthly_partitions(project.config.schedule)

    @dg.asset(partitions_def=partitions)
    def policies() -> None: ...

    @dg.asset(partitions_def=partitions, deps=[policies])
    def release(context) -> None:
        if "fail" in context.run.tags:
            raise dg.Failure("Too many rejected rows.", {"exit_status": 1})

    resource = ProjectResource(folder=str(project.folder), is_one_process=True)
    return Book(project, Namespace(), resource, [policies, release])


def toy_definitions(book, **others):
    return dg.Definitions(book.assets, jobs=[dg.define_asset_job(JOB_NAME)], **others)


def toy_run(book, instance, month, *assets, **tags):
    job = toy_definitions(book).resolve_job_def(JOB_NAME)
    selection = [dg.AssetKey(name) for name in assets] or None
    return job.execute_in_process(
        {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
        instance,
        str(month),
        raise_on_error=False,
        asset_selection=selection,
        tags=tags,
    ).run_id


def begun_run(book, instance, month, status="STARTED", **tags):
    """The id of a run whose process has done nothing since it got this status."""
    job = toy_definitions(book).resolve_job_def(JOB_NAME)
    tags["dagster/partition"] = str(month)
    run = instance.create_run_for_job(job, status=dg.DagsterRunStatus[status], tags=tags)
    instance.report_engine_event("The process has started.", run)
    return run.run_id


class Ticking:
    """A sensor, with the cursor that the daemon would keep."""

    def __init__(self, sensor, book, instance, cursor=None):
        self.sensor, self.instance, self.cursor = sensor, instance, cursor
        self.definitions = toy_definitions(book, sensors=[sensor])

    def tick(self):
        """The months that it asks for."""
        context = dg.build_sensor_context(self.instance, self.cursor, definitions=self.definitions)
        self.last = self.sensor.evaluate_tick(context)
        self.cursor = self.last.cursor
        return [request.partition_key for request in self.last.run_requests]
