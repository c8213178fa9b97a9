"""Writing a month's report, from its release or from a run that was held back."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from crosscred import report
from crosscred.assets.engine._refresh import Refresh
from crosscred.config import Project
from crosscred.core import Month, StorageError
from crosscred.warehouse import Release, Warehouse, already_sent


def write_published(project: Project, warehouse: Warehouse, release: Release) -> Path:
    """The report of a month's current release."""
    findings = (*already_sent(warehouse, release), *release.findings)
    verdict = report.Verdict(release.release_id, findings=findings)
    return _write(project, release.month, reader(warehouse, release), verdict)


def write_held_back(refresh: Refresh, reasons: Sequence[str]) -> Path:
    """The report of a run that published nothing, with whatever evidence it got to."""
    kept = refresh.warehouse.current().get(refresh.month)
    verdict = report.Verdict(None, tuple(reasons), refresh.findings(), kept)
    return _write(refresh.project, refresh.month, refresh.read, verdict)


def reader(warehouse: Warehouse, release: Release) -> report.Read:
    """A function that reads crosscred's own tables from a release."""
    builtin = release.builtin
    return lambda name: (
        warehouse.read(builtin, name) if name in builtin.versions else pd.DataFrame()
    )


def _write(project: Project, month: Month, read: report.Read, verdict: report.Verdict) -> Path:
    folder = project.report_path(month).parent
    try:
        return report.write(folder, month, read, verdict, project.config.report)
    except OSError as error:
        raise StorageError(f"The report of {month} cannot be written: {error}") from None
