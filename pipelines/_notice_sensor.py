"""Telling the webhook how a book's runs have ended. Commands tell of theirs, unless killed."""

import json
import time
from datetime import UTC, datetime

import dagster as dg

from crosscred.assets.engine._runs import month_of
from crosscred.core import CrosscredError
from crosscred.pipelines._book import COMMAND_TAG, Book
from crosscred.pipelines._failures import Failure
from crosscred.pipelines._notices import tell_of_run

_OVERLAP_SECONDS = 300
"""Each tick looks this far back into the last one's time, since clocks and commits lag."""
_MAX_AGE_SECONDS = 86_400
_TICK_SECONDS = 10


def notice_sensor(book: Book) -> dg.SensorDefinition:
    """The sensor whose cursor has a time, and the runs since then that it has dealt with."""
    settings, status = book.project.config.schedule, dg.DefaultSensorStatus
    endings = [dg.DagsterRunStatus.FAILURE]
    if settings.notify_on != "failure":
        endings.append(dg.DagsterRunStatus.SUCCESS)

    @dg.sensor(
        name=book.names.name("failure_notice"),
        default_status=status.STOPPED if settings.failure_webhook is None else status.RUNNING,
    )
    def failure_notice(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        """Tells failure_webhook under [schedule] of each failed run, and of what notify_on adds."""
        now, cursor = time.time(), json.loads(context.cursor or "{}")
        since = max(cursor.get("since", now - _OVERLAP_SECONDS), now - _MAX_AGE_SECONDS)
        after = datetime.fromtimestamp(since - _OVERLAP_SECONDS, UTC)
        records = context.instance.get_run_records(
            dg.RunsFilter(statuses=endings, updated_after=after), ascending=True
        )
        ends = {r.dagster_run.run_id: r.end_time or r.update_timestamp.timestamp() for r in records}
        ends = {run_id: end for run_id, end in ends.items() if end >= since}
        done, errors = set(cursor.get("done", ())) & ends.keys(), []
        for run in (record.dagster_run for record in records):
            if run.run_id in ends.keys() - done and time.time() < now + _TICK_SECONDS:
                try:
                    _tell(book, context.instance, run)
                    done.add(run.run_id)
                except CrosscredError as error:
                    errors.append(error)
        pending = [end for run_id, end in ends.items() if run_id not in done]
        since = max(since, min([now - _OVERLAP_SECONDS, *pending]))
        context.update_cursor(json.dumps({"since": since, "done": sorted(done)}))
        if errors:  # raising would lose the cursor, and so repeat what has been delivered
            context.log.error(str(errors[0]))
            return dg.SkipReason(f"{errors[0]} It will be sent again, for a day.")
        return dg.SkipReason("No notice is waiting." if not pending else "More will follow.")

    return failure_notice


def _tell(book: Book, instance: dg.DagsterInstance, run: dg.DagsterRun) -> None:
    if not book.has_part_in(instance, run):
        return
    failure = Failure.of(instance, run.run_id, book.steps) if run.is_failure else None
    is_command = COMMAND_TAG in run.tags and run.remote_job_origin is None  # a rerun copies tags
    if is_command and not (failure and failure.is_killed):
        return
    is_ours = failure is not None and not failure.is_foreign
    if not is_ours and _has_published(book, instance, run):
        tell_of_run(book.project, month_of(run), run.run_id, None)
    elif failure is not None and (is_ours or book.is_published_by(instance, run)):
        tell_of_run(book.project, month_of(run), run.run_id, failure.explanation)


def _has_published(book: Book, instance: dg.DagsterInstance, run: dg.DagsterRun) -> bool:
    succeeded = instance.all_logs(run.run_id, dg.DagsterEventType.STEP_SUCCESS)
    return any(event.step_key == book.names.name("release") for event in succeeded)
