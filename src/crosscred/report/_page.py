"""The report of one month."""

from crosscred.config import ReportSettings
from crosscred.month import Month
from crosscred.report._templates import fill
from crosscred.report._verdict import Read, Verdict


def render(
    month: Month, read: Read, verdict: Verdict, settings: ReportSettings | None = None
) -> str:
    """The whole page. It shows whatever evidence the month's run got as far as making."""
    settings = settings or ReportSettings()
    return str(fill("report.html", month=month, verdict=verdict, settings=settings))


def highlights(read: Read) -> dict[str, str]:
    """The main charts as Markdown images, by title."""
    return {}
