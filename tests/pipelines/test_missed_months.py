"""The sensor that makes up for missed ticks and killed runs, on a real instance."""

import multiprocessing
import os
import signal
from datetime import UTC, datetime, timedelta

import pytest

from crosscred.assets import fail_killed_runs
from crosscred.assets.engine import _heartbeat
from crosscred.config import Project
from crosscred.core import Month
from crosscred.pipelines import _missed_months
from crosscred.pipelines._instance import open_instance
from crosscred.pipelines._missed_months import missed_months_sensor
from support.launching import Ticking, begun_run, toy_book, toy_run
from support.operations import MONTH, configure

DUE = Month.last_complete()
THREE = [str(month) for month in DUE.shifted(-2).until(DUE)]
AT_MIDNIGHT = "[schedule]\nhour = 0\n"


@pytest.fixture(autouse=True)
def no_grace(monkeypatch):
    monkeypatch.setattr(_missed_months, "_GRACE", timedelta())


@pytest.fixture
def book(tmp_path):
    configure(tmp_path, AT_MIDNIGHT)
    return toy_book(Project.load(tmp_path))


def sensor(book, instance, cursor=None):
    return Ticking(missed_months_sensor(book), book, instance, cursor)


def test_a_new_project_has_missed_nothing(book, instance):
    ticking = sensor(book, instance)
    assert ticking.tick() == []
    assert ticking.cursor == str(DUE.shifted(1))


def test_each_missed_month_is_asked_for_until_a_run_has_had_its_say(book, instance):
    ticking = sensor(book, instance, THREE[0])
    assert ticking.tick() == THREE
    toy_run(book, instance, THREE[0], fail="yes")  # held back, which a further try would be too
    toy_run(book, instance, THREE[1], "policies")  # this publishes nothing
    begun_run(book, instance, THREE[2])
    assert ticking.tick() == [THREE[1]]
    assert ticking.cursor == THREE[1]


def test_no_more_than_a_year_is_made_up(book, instance):
    assert sensor(book, instance, "2001-01").tick()[0] == str(DUE.shifted(-11))


def test_a_project_is_made_up_from_its_first_release(published, instance, monkeypatch):
    third = Month.parse(MONTH).shifted(2)
    monkeypatch.setattr(_missed_months, "last_due", lambda *_: third)
    asked = sensor(toy_book(Project.load(published)), instance).tick()
    assert asked == [str(third.shifted(-1)), str(third)]


def test_a_release_from_before_its_months_tick_does_not_count(published, instance, monkeypatch):
    monkeypatch.setattr(_missed_months, "last_due", lambda *_: Month.parse(MONTH))
    early = datetime(2026, 7, 1, 5, tzinfo=UTC)
    monkeypatch.setattr(_missed_months, "_published_at", lambda *_: early)
    assert sensor(toy_book(Project.load(published)), instance).tick() == [MONTH]


@pytest.mark.parametrize("status", ["STARTING", "STARTED"])
def test_a_run_killed_before_its_first_step_is_failed_and_tried_three_times(
    book, instance, monkeypatch, status
):
    ticking, run_id = sensor(book, instance, str(DUE)), begun_run(book, instance, DUE, status)
    assert ticking.tick() == []
    assert not instance.get_run_by_id(run_id).is_finished
    monkeypatch.setattr(_heartbeat, "_MAX_SECONDS_WITHOUT_STEP", 0)
    for expected in ([str(DUE)], [str(DUE)], []):
        assert ticking.tick() == expected
        assert instance.get_run_by_id(run_id).is_failure
        run_id = begun_run(book, instance, DUE, status)


def test_a_silent_run_is_spared_if_it_holds_its_lock_or_is_not_ours(book, instance, monkeypatch):
    monkeypatch.setattr(_heartbeat, "_MAX_SECONDS_WITHOUT_STEP", 0)
    run_id = begun_run(book, instance, DUE)
    with _heartbeat.heartbeat(instance, run_id):
        sensor(book, instance).tick()
    fail_killed_runs(instance, lambda run: False)
    assert not instance.get_run_by_id(run_id).is_finished


def die_holding_the_lock(folder, run_id):
    with open_instance(Project.load(folder)) as instance, _heartbeat.heartbeat(instance, run_id):
        os.kill(os.getpid(), signal.SIGKILL)


def test_a_run_killed_with_its_lock_is_failed_at_the_next_tick(book):
    with open_instance(book.project) as instance:
        run_id = begun_run(book, instance, DUE)
        arguments = (book.project.folder, run_id)
        process = multiprocessing.get_context("fork").Process(
            None, die_holding_the_lock, args=arguments
        )
        process.start()
        process.join()
        assert sensor(book, instance, str(DUE)).tick() == [str(DUE)]
        assert instance.get_run_by_id(run_id).is_failure
