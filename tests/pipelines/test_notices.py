"""What reaches the webhook, which is a real server on this machine."""

import runpy
from dataclasses import replace

import dagster as dg
import pytest
from pydantic import SecretStr

from crosscred.config import Project
from crosscred.core import ConfigError, CrosscredError, Finding
from crosscred.pipelines import _webhook, build_definitions
from crosscred.pipelines._book import COMMAND_TAG
from crosscred.pipelines._notice_sensor import notice_sensor
from crosscred.pipelines._notices import tell_of_run
from crosscred.warehouse import Release
from support.launching import Ticking, begun_run, toy_book, toy_run, write_models
from support.operations import MONTH, configure, free_port, webhook
from support.projects import run


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The seconds that delivery would have slept."""
    slept = []
    monkeypatch.setattr(_webhook, "sleep", slept.append)
    return slept


def with_webhook(folder, url, more=""):
    configure(folder, f'[schedule]\nfailure_webhook = "{url}"\n{more}')


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_redirect_is_no_delivery(status):
    with (
        webhook(status, headers=[("Location", "/elsewhere")]) as (url, posts),
        pytest.raises(CrosscredError, match=f"status {status}. It has moved"),
    ):
        _webhook.post(SecretStr(url), {})
    assert len(posts) == 1


def test_a_busy_or_failing_server_is_tried_again(waits):
    with webhook(429, 503, 500, 204) as (url, posts):
        _webhook.post(SecretStr(url), {"text": "a"})
    assert (posts, waits) == ([{"text": "a"}] * 4, [1, 3, 6])


@pytest.mark.parametrize(("asked", "waited"), [("2", 2), ("3600", 8), ("tomorrow", 1)])
def test_retry_after_is_heeded_within_reason(waits, asked, waited):
    with webhook(429, 200, headers=[("Retry-After", asked)]) as (url, _):
        _webhook.post(SecretStr(url), {})
    assert waits == [waited]


def test_a_refusal_is_not_tried_again_and_no_message_has_the_address(waits):
    with webhook(404) as (url, posts), pytest.raises(CrosscredError, match="404") as refused:
        _webhook.post(SecretStr(url), {})
    assert (len(posts), waits) == (1, [])
    with pytest.raises(CrosscredError, match="could not be reached") as closed:
        _webhook.post(SecretStr(f"http://127.0.0.1:{free_port()}/secret-token"), {})
    assert "secret" not in str(refused.value) + str(closed.value)


@pytest.mark.parametrize(
    ("more", "cause"),
    [("dya = 3", "unknown key 'dya'"), ("[campaign\n", "not valid TOML"), ("", "cal_list")],
)
@pytest.mark.parametrize("command", [["refresh", "--month"], ["backfill", "--from"]])
def test_a_command_tells_of_a_project_that_does_not_load(tmp_path, command, more, cause):
    write_models(tmp_path, {"marts/mine.sql": "select * from {{ ref('cal_list') }}"})
    with webhook() as (url, posts):
        with_webhook(tmp_path, url, more)
        assert run(*command, MONTH, "--project", tmp_path).status == 2
    [notice] = posts
    assert (notice["month"], notice["status"]) == (MONTH, "failed")
    assert cause in notice["text"]


def test_a_code_location_that_does_not_load_tells_of_each_error_once(tmp_path, monkeypatch):
    monkeypatch.setenv("CROSSCRED_PROJECT", str(tmp_path))
    with webhook() as (url, posts):
        for key in ("dya", "dya", "huor"):
            with_webhook(tmp_path, url, f"{key} = 3")
            with pytest.raises(ConfigError, match=key):
                runpy.run_module("crosscred.pipelines.definitions")
            with pytest.raises(ConfigError, match=key):
                build_definitions(tmp_path)
    assert ["dya" in notice["text"] for notice in posts] == [True, False]


@pytest.mark.parametrize(
    ("notify_on", "told"), [("failure", []), ("warning", [["drift"]]), ("release", [[], ["drift"]])]
)
def test_notify_on_chooses_which_releases_are_told(published, monkeypatch, notify_on, told):
    assumed = Finding("assumption", "flat_rate", "One rate.")
    alert = replace(assumed, level="warning", check_name="drift", message="It moved.")
    with webhook() as (url, posts):
        with_webhook(published, url, f'notify_on = "{notify_on}"')
        for findings in ([assumed], [assumed, alert]):
            monkeypatch.setattr(Release, "findings", findings)
            tell_of_run(Project.load(published), MONTH, "run", None)
    assert [notice["alerts"] for notice in posts] == told
    assert all(notice["release"] == f"{MONTH}.1" for notice in posts)
    assert all(notice["text"].endswith("with 1 alert.\n- It moved.") for notice in posts[-1:])


def ticking(folder, instance):
    book = toy_book(Project.load(folder))
    sensor = Ticking(notice_sensor(book), book, instance)
    sensor.tick()
    return book, sensor


def test_the_sensor_tells_once_of_each_run_of_its_book_that_no_command_told_of(published, instance):
    @dg.asset
    def hosts_own():
        raise ValueError

    with webhook() as (url, posts):
        with_webhook(published, url, 'notify_on = "release"')
        book, sensor = ticking(published, instance)
        dg.materialize([hosts_own], instance=instance, raise_on_error=False)
        toy_run(book, instance, MONTH, "policies")
        toy_run(book, instance, "2026-01", fail="yes", **{COMMAND_TAG: "true"})
        toy_run(book, instance, "2026-02", fail="yes")
        killed = begun_run(book, instance, "2026-03", **{COMMAND_TAG: "true"})
        instance.report_run_failed(instance.get_run_by_id(killed))
        toy_run(book, instance, MONTH)
        sensor.tick()
        sensor.tick()
    told = [(notice["month"], notice["status"]) for notice in posts]
    assert told == [("2026-02", "failed"), ("2026-03", "failed"), (MONTH, "published")]
    assert "Too many rejected rows." in posts[0]["text"]
    assert "was killed" in posts[1]["text"]


def test_the_sensor_keeps_a_notice_until_it_is_delivered(tmp_path, instance):
    with webhook(503, 503, 503, 503, 200) as (url, posts):
        with_webhook(tmp_path, url)
        book, sensor = ticking(tmp_path, instance)
        toy_run(book, instance, MONTH, fail="yes")
        sensor.tick()
        assert "status 503" in sensor.last.skip_message
        sensor.tick()
        sensor.tick()
    assert len(posts) == 5
