from datetime import UTC, datetime
from pathlib import Path

import dagster as dg
import pytest
from dagster._utils.schedules import cron_string_iterator

from crosscred.config import Config, Project, ScheduleSettings
from crosscred.core import Month
from crosscred.pipelines._triggers import last_due, monthly_schedule, sources_sensor
from support.launching import toy_book, toy_definitions
from support.operations import small_project

ZONES = ["Pacific/Kiritimati", "Australia/Sydney", "Europe/Copenhagen", "UTC", "America/New_York"]
ZONES += ["America/Asuncion", "Pacific/Pago_Pago"]  # Asunción had no 00:00 on 2023-10-01


@pytest.mark.parametrize("timezone", ZONES)
@pytest.mark.parametrize(("day", "hour"), [(1, 0), (1, 2), (28, 23)])
def test_ticks_ask_for_each_month_once_when_it_has_ended(timezone, day, hour):
    """From July 2023 to July 2024: New Year, a leap February and both changes of the clocks."""
    settings = ScheduleSettings(timezone=timezone, day=day, hour=hour, first_month="2023-01")
    book = toy_book(Project(Path(), Config(schedule=settings)))
    schedule = monthly_schedule(book)
    definitions = toy_definitions(book, schedules=[schedule]).get_repository_def()
    start = datetime(2023, 6, 30, 0, tzinfo=UTC).timestamp() + 86400 * (day > 1)
    ticks = cron_string_iterator(start, schedule.cron_schedule, schedule.execution_timezone)
    asked = []
    for _, tick in zip(range(13), ticks, strict=False):
        with dg.build_schedule_context(None, tick, repository_def=definitions) as context:
            asked += [
                request.partition_key for request in schedule.evaluate_tick(context).run_requests
            ]
    assert asked == [f"2023-{n:02}" for n in range(6, 13)] + [f"2024-{n:02}" for n in range(1, 7)]


@pytest.mark.parametrize(
    ("now", "due"), [("2026-03-05T04:59Z", "2026-01"), ("2026-03-05T05:00Z", "2026-02")]
)
def test_a_month_is_not_due_before_its_day_and_hour(now, due):
    settings = ScheduleSettings(timezone="Europe/Copenhagen", day=5, hour=6)
    assert str(last_due(settings, datetime.fromisoformat(now))) == due


def test_the_sensor_asks_once_when_changed_files_have_come_to_rest(tmp_path):
    project = Project.load(small_project(tmp_path, "[schedule]\nhour = 0\nwatch_sources = true"))
    book = toy_book(project)
    sensor = sources_sensor(book)
    definitions = toy_definitions(book, sensors=[sensor])
    cursor, asked = None, []
    for is_copying in (False, False, True, True, False, False):
        if is_copying:
            with (tmp_path / "data" / "claims.csv").open("a") as file:
                file.write("\n")
        with dg.build_sensor_context(cursor=cursor, definitions=definitions) as context:
            tick = sensor.evaluate_tick(context)
        cursor = tick.cursor
        asked.append([request.partition_key for request in tick.run_requests])
    assert asked == [[], [], [], [], [str(Month.last_complete())], []]
    assert sensor.default_status.name == "RUNNING"
