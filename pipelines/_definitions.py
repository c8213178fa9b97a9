"""A project's Dagster definitions, on their own or among a host's."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import dagster as dg

from crosscred.assets import Graph, ProjectResource, monthly_assets, monthly_partitions
from crosscred.assets.engine._namespace import Namespace
from crosscred.assets.engine._resource import ONE_PROCESS_TAG
from crosscred.config import Project, expand_url
from crosscred.core import ConfigError, suggest
from crosscred.pipelines._book import JOB_NAME, Book
from crosscred.pipelines._missed_months import missed_months_sensor
from crosscred.pipelines._notice_sensor import notice_sensor
from crosscred.pipelines._notices import telling_of_errors
from crosscred.pipelines._triggers import monthly_schedule, sources_sensor
from crosscred.schema import INPUTS

_Key = str | Sequence[str] | dg.AssetKey
_YEARLY = "yearly_experience"


def build_definitions(
    folder: str | os.PathLike[str],
    *,
    key_prefix: str | Sequence[str] | None = None,
    upstream: Mapping[str, Iterable[_Key]] | None = None,
) -> dg.Definitions:
    """Return a project's assets, job, schedule and sensors, to merge into your own definitions.

    Args:
        folder: The project's folder, which has its `crosscred.toml`.
        key_prefix: Goes before every asset key and name. With `"a"`, the list is the asset
            `a/marts/call_list`, and the job is `a_monthly_refresh`.
        upstream: Your assets that a source depends on, as in `{"policies": ["raw/policies"]}`.

    Raises:
        ConfigError: An argument, the project's settings or one of its SQL models is wrong.
    """
    prefix = _prefix(key_prefix)
    names = Namespace(prefix, "_".join([*prefix, "crosscred"]))
    with telling_of_errors(Project.locate(Path(folder))):
        project = Project.load(Path(folder))
        # Outside our own job, the host's executor decides whether steps share a process.
        resource = ProjectResource(folder=str(project.folder), is_one_process=False)
        return _definitions(project, names, resource, _by_table(upstream or {}), _executor(project))


def standalone_definitions(project: Project) -> dg.Definitions:
    """The definitions of a code location that holds nothing else."""
    is_one_process, executor = project.config.workers.broker is None, _executor(project)
    resource = ProjectResource(folder=str(project.folder), is_one_process=is_one_process)
    definitions = _definitions(project, Namespace(), resource, {}, executor)
    return dg.Definitions.merge(definitions, dg.Definitions(executor=executor))


def refresh_job(folder: str) -> dg.JobDefinition:
    """The job, built from nothing but a folder's name, as a worker needs it."""
    return standalone_definitions(Project.load(Path(folder))).resolve_job_def(JOB_NAME)


def _definitions(
    project: Project,
    names: Namespace,
    resource: ProjectResource,
    upstream: Mapping[str, Sequence[dg.AssetKey]],
    executor: dg.ExecutorDefinition,
) -> dg.Definitions:
    partitions = monthly_partitions(project.config.schedule)
    assets = monthly_assets(Graph.of(project.folder), partitions, names, upstream)
    book = Book(project, names, resource, assets)
    job = dg.define_asset_job(
        book.job_name,
        dg.AssetSelection.assets(*assets),
        description="Refreshes one month, from its sources to its release and report.",
        executor_def=executor,
        run_tags={ONE_PROCESS_TAG: book.job_name} if executor is dg.in_process_executor else None,
    )
    return dg.Definitions(
        assets=assets,
        jobs=[job],
        schedules=[monthly_schedule(book)],
        sensors=[sources_sensor(book), missed_months_sensor(book), notice_sensor(book)],
        resources={names.resource_key: resource},
    )


def _executor(project: Project) -> dg.ExecutorDefinition:
    """Celery if there is a broker, else one process: starting one takes longer than most steps."""
    broker = project.config.workers.broker
    if broker is None:
        return dg.in_process_executor
    try:
        from dagster_celery import celery_executor
    except ModuleNotFoundError:
        raise ConfigError("[workers] needs crosscred's `celery` extra. Install it.") from None
    url = expand_url(broker)
    return celery_executor.configured({"broker": url, "backend": url})


def _prefix(given: str | Sequence[str] | None) -> tuple[str, ...]:
    parts = tuple(_key(given).path) if given else ()
    if not all(re.fullmatch(r"[A-Za-z0-9_]+", part) for part in parts):
        raise ConfigError(
            f"key_prefix {given!r} also names the job, so it may have only letters from A to Z, "
            "digits and _, with / between its parts."
        )
    return parts


def _by_table(upstream: Mapping[str, Iterable[_Key]]) -> dict[str, list[dg.AssetKey]]:
    """The host's keys by the table of each source, which has another name for `experience`."""
    tables = {source: source for source in (*INPUTS, _YEARLY)} | {"experience": _YEARLY}
    found: dict[str, set[dg.AssetKey]] = {}
    for source, keys in upstream.items():
        if source not in tables:
            raise ConfigError(
                f"upstream names {source!r}, which is no source. {suggest(source, INPUTS)}"
            )
        several = [keys] if isinstance(keys, str | dg.AssetKey) else keys
        found.setdefault(tables[source], set()).update(map(_key, several))
    return {table: sorted(keys) for table, keys in found.items()}


def _key(given: _Key) -> dg.AssetKey:
    if isinstance(given, dg.AssetKey):
        return given
    return dg.AssetKey(given.split("/") if isinstance(given, str) else given)
