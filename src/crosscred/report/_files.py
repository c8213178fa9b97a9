"""The folder of reports: a file for each month, and their index."""

import html
import re
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from crosscred.config import ReportSettings
from crosscred.core import Month
from crosscred.files import replacing
from crosscred.report._page import render
from crosscred.report._templates import fill
from crosscred.report._verdict import Read, Verdict

_REPORT_NAME = re.compile(r"([12][0-9]{3}-(?:0[1-9]|1[0-2]))(\.held-back)?\.html")
_FACT = re.compile(r'<meta name="crosscred:(\w+)" content="([^"]*)">')
_HEAD_BYTES = 2048


@dataclass(frozen=True)
class _Entry:
    """A line of the index, with the facts that its report states in its own head."""

    month: Month
    file_name: str
    facts: dict[str, str]


def write(
    folder: Path, month: Month, read: Read, verdict: Verdict, settings: ReportSettings | None = None
) -> Path:
    """Write `<month>.html` and bring `index.html` up to date. Months may do so side by side.

    A held-back rerun of a published month goes to `<month>.held-back.html`, so that the report of
    the current release stays. The month's next release removes that file.
    """
    settings = settings or ReportSettings()
    page = render(month, read, verdict, settings)
    held_back = folder / f"{month}.held-back.html"
    path = held_back if verdict.kept_release and not verdict.release else folder / f"{month}.html"
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / ".lock"):
        like = _latest(folder, month)
        _replace(path, page, like)
        if path != held_back:
            held_back.unlink(missing_ok=True)
        index = fill("index.html", entries=_entries(folder), settings=settings)
        _replace(folder / "index.html", index, like)
    return path


def _latest(folder: Path, month: Month) -> Path | None:
    """The report whose permissions a new one takes: its own month's, or else the newest."""
    reports = [path for path in folder.glob("*.html") if _REPORT_NAME.fullmatch(path.name)]
    return max(reports, key=lambda path: (path.name.startswith(str(month)), path), default=None)


def _replace(path: Path, text: str, like: Path | None) -> None:
    with replacing(path, like) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def _entries(folder: Path) -> list[_Entry]:
    entries = []
    for path in sorted(folder.glob("*.html"), reverse=True):
        if name := _REPORT_NAME.fullmatch(path.name):
            with path.open("rb") as file:
                head = file.read(_HEAD_BYTES).decode(errors="ignore")
            facts = {key: html.unescape(text) for key, text in _FACT.findall(head)}
            entries.append(_Entry(Month.parse(name[1]), path.name, facts))
    return entries
