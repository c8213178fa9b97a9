"""What `failure_webhook` is told. Chat tools show a notice's `text`; none has customers' rows."""

import hashlib
import logging
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

from pydantic import SecretStr

from crosscred import warehouse
from crosscred.config import CONFIG_NAME, Project
from crosscred.core import CrosscredError, counted
from crosscred.pipelines._webhook import post

_MAX_ALERTS = 10
_WEBHOOK_LINE = re.compile(r"^\s*(?:schedule\.)?(failure_webhook\s*=.*)$", re.MULTILINE)


def tell_of_run(project: Project, month: str, run_id: str, failure: str | None) -> None:
    """Tell why a run failed or, as `notify_on` asks, that it has published its month.

    Raises:
        CrosscredError: The notice was not delivered.
    """
    settings = project.config.schedule
    if settings.failure_webhook is None:
        return
    subject = f"The crosscred refresh of {month} in {project.folder.name}"
    if failure is not None:
        post(settings.failure_webhook, _notice(f"{subject} failed.\n{failure}", month, run_id))
    elif settings.notify_on != "failure":
        store = warehouse.open(project)
        release = store.release(month)
        findings = (*warehouse.already_sent(store, release), *release.findings)
        alerts = [finding for finding in findings if finding.level == "warning"]
        if alerts or settings.notify_on == "release":
            lines = [
                f"{subject} published {release.release_id}, with {counted(len(alerts), 'alert')}.",
                *(f"- {alert.describe()}" for alert in alerts[:_MAX_ALERTS]),
            ]
            if len(alerts) > _MAX_ALERTS:
                lines.append("The report has the others.")
            facts = {
                "status": "published",
                "release": release.release_id,
                "alerts": sorted({alert.check_name for alert in alerts}),
            }
            post(settings.failure_webhook, _notice("\n".join(lines), month, run_id) | facts)


@contextmanager
def telling_of_errors(
    folder: Path, month: str | None = None, *, is_command: bool = False
) -> Iterator[None]:
    """Tell of an error that keeps the project from loading, or a run from beginning, and raise it.

    Dagster loads a project again and again, so an error that no command met is told once a day.
    """
    try:
        yield
    except Exception as error:
        is_expected = isinstance(error, CrosscredError)  # any other may quote a password
        cause = str(error) if is_expected else f"It raised {type(error).__name__}. See its log."
        text = f"The crosscred project in {folder.name} cannot be refreshed.\n{cause}"
        marker = folder / ".dagster" / "last_notice"
        stamp = f"{date.today()} {hashlib.sha256(text.encode()).hexdigest()}"
        webhook = _salvage_webhook(folder)
        if webhook is not None and (is_command or _read(marker) != stamp):
            try:
                post(webhook, _notice(text, month, None))
            except CrosscredError as undelivered:
                logging.getLogger("crosscred.progress").warning("Warning: %s", undelivered)
            else:
                with suppress(OSError):
                    marker.parent.mkdir(exist_ok=True)
                    marker.write_text(stamp)
        raise


def _notice(text: str, month: str | None, run_id: str | None) -> dict[str, object]:
    return {"text": text, "month": month, "run_id": run_id, "status": "failed"}


def _salvage_webhook(folder: Path) -> SecretStr | None:
    """The address in settings that may be wrong in any other place, or no valid TOML at all."""
    text = _read(folder / CONFIG_NAME)
    for part in (text, *(f"[schedule]\n{line.strip()}" for line in _WEBHOOK_LINE.findall(text))):
        with suppress(tomllib.TOMLDecodeError, LookupError, TypeError):
            return SecretStr(str(tomllib.loads(part)["schedule"]["failure_webhook"]))
    return None


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError:
        return ""
