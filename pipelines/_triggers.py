"""What starts a refresh: the calendar, and changed source files."""

import json
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import dagster as dg

from crosscred import sources
from crosscred.config import Project, ScheduleSettings
from crosscred.core import Month
from crosscred.pipelines._book import Book


def monthly_schedule(book: Book) -> dg.ScheduleDefinition:
    """The schedule that refreshes the month just ended, on the configured day and hour."""
    settings = book.project.config.schedule

    @dg.schedule(
        name=book.schedule_name,
        job_name=book.job_name,
        cron_schedule=f"0 {settings.hour} {settings.day} * *",
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def monthly(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        """Refreshes the month that has just ended."""
        month = Month.last_complete(settings.timezone, context.scheduled_execution_time)
        return dg.RunRequest(run_key=str(month), partition_key=str(month))

    return monthly


def sources_sensor(book: Book) -> dg.SensorDefinition:
    """The sensor that refreshes the last due month once its files have changed and settled."""
    settings = book.project.config.schedule
    status = dg.DefaultSensorStatus

    @dg.sensor(
        name=book.names.name("changed_sources"),
        job_name=book.job_name,
        minimum_interval_seconds=60,
        default_status=status.RUNNING if settings.watch_sources else status.STOPPED,
    )
    def changed_sources(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Refreshes the last month again when source files have changed, then rested a minute."""
        now = sources.stamp(Project.load(book.project.folder))
        handled, last_seen = json.loads(context.cursor) if context.cursor else (now, now)
        has_settled = now == last_seen
        context.update_cursor(json.dumps([now if has_settled else handled, now]))
        if now == handled:
            return dg.SkipReason("The source files have not changed.")
        if not has_settled:
            return dg.SkipReason("The source files are changing; waiting until they rest.")
        return dg.RunRequest(partition_key=str(last_due(settings, datetime.now(UTC))))

    return changed_sources


def last_due(settings: ScheduleSettings, now: datetime) -> Month:
    """The month that the schedule last asked for. Until its day, a month's data may be partial."""
    local_time = now.astimezone(ZoneInfo(settings.timezone))
    moved_back = local_time - timedelta(days=settings.day - 1, hours=settings.hour)
    return Month.last_complete(settings.timezone, moved_back)
