"""Making up for a tick of the schedule that was missed, and for a run that was killed."""

from datetime import UTC, datetime, timedelta
from enum import Enum, auto
from zoneinfo import ZoneInfo

import dagster as dg

from crosscred import warehouse
from crosscred.assets import fail_killed_runs
from crosscred.assets.engine._resource import has_one_process
from crosscred.core import DataError, Month
from crosscred.pipelines._book import Book
from crosscred.pipelines._failures import INTERRUPTED, Failure
from crosscred.pipelines._triggers import last_due

_GRACE = timedelta(minutes=5)
"""For so long after its tick, a month is left to the schedule."""
_MAX_MONTHS = 12
_MAX_TRIES = 3


class _State(Enum):
    MISSED = auto()
    UNDER_WAY = auto()
    SETTLED = auto()


def missed_months_sensor(book: Book) -> dg.SensorDefinition:
    """The sensor that asks for months which are due. Its cursor is the first that is unsettled."""
    name, settings = book.names.name("missed_months"), book.project.config.schedule

    @dg.sensor(
        name=name,
        job_name=book.job_name,
        minimum_interval_seconds=60,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def missed_months(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Fails killed runs, and refreshes the months whose tick was missed or run was killed."""
        instance = context.instance
        fail_killed_runs(
            instance,
            lambda run: has_one_process(book.resource, run) and book.has_part_in(instance, run),
        )
        due = last_due(settings, datetime.now(UTC) - _GRACE)
        if _is_stopped(instance, book.schedule_name, beside=name):
            reason = "The schedule is stopped."
            return dg.SensorResult(skip_reason=reason, cursor=str(due.shifted(1)))
        first = Month.parse(context.cursor) if context.cursor else _first_expected(book, due)
        first = max(first, due.shifted(1 - _MAX_MONTHS), Month.parse(settings.first_month))
        states = {month: _state(book, instance, month) for month in first.until(due)}
        unsettled = [month for month, state in states.items() if state is not _State.SETTLED]
        missed = [month for month, state in states.items() if state is _State.MISSED]
        return dg.SensorResult(
            [dg.RunRequest(partition_key=str(month)) for month in missed],
            skip_reason=None if missed else "No month was missed.",
            cursor=str(min(unsettled, default=max(first, due.shifted(1)))),
        )

    return missed_months


def _first_expected(book: Book, due: Month) -> Month:
    """Nothing was missed before a project first published, or before its schedule first ran."""
    return min(_published(book), default=due.shifted(1))


def _state(book: Book, instance: dg.DagsterInstance, month: Month) -> _State:
    """Only what came after the month's tick counts: before that, its data may be partial."""
    settings, after = book.project.config.schedule, month.shifted(1)
    tick = datetime(
        after.year, after.number, settings.day, settings.hour, tzinfo=ZoneInfo(settings.timezone)
    )
    since = tick.astimezone(UTC) - timedelta(minutes=1)  # the database's clock may differ
    found = dg.RunsFilter(tags={"dagster/partition": str(month)}, created_after=since)
    runs = [run for run in instance.get_runs(found) if book.is_published_by(instance, run)]
    if not runs:
        is_done = month in _published(book) and _published_at(book, month) >= since
        return _State.SETTLED if is_done else _State.MISSED
    if len(runs) >= _MAX_TRIES or any(_has_run_its_course(instance, run) for run in runs):
        return _State.SETTLED
    return _State.MISSED if all(run.is_finished for run in runs) else _State.UNDER_WAY


def _has_run_its_course(instance: dg.DagsterInstance, run: dg.DagsterRun) -> bool:
    """Whether it published, was held back or was cancelled: a further try would not help."""
    if not run.is_failure:
        return run.is_finished
    failure = Failure.of(instance, run.run_id)
    return not (failure.is_killed or failure.exit_status == INTERRUPTED)


def _published(book: Book) -> list[Month]:
    try:
        return list(warehouse.open(book.project).current())
    except DataError:  # there is no warehouse yet
        return []


def _published_at(book: Book, month: Month) -> datetime:
    """When the month's newest release was made, whether or not it was rolled back since."""
    store = warehouse.open(book.project)
    return max(release.published_at for release in store.releases() if release.month == month)


def _is_stopped(instance: dg.DagsterInstance, schedule: str, beside: str) -> bool:
    """Whether someone has switched off the schedule in the code location of this sensor."""
    states = instance.all_instigator_state()
    places = {state.repository_selector_id for state in states if state.instigator_name == beside}
    return any(
        state.instigator_name == schedule and not state.is_running
        for state in states
        if state.repository_selector_id in places
    )
