"""What a refresh prints when it has published."""

from crosscred import warehouse
from crosscred.config import Project
from crosscred.month import Month
from crosscred.pipelines.cli._shell import out


def print_summary(project: Project, month: Month) -> None:
    """The release, its headline figures, its findings and its report."""
    release = warehouse.open(project).release(month)
    out.print(f"Published {month} as release {release.release_id}.")
    for version in release.versions.values():
        for finding in version.findings:
            out.print(f"{finding.level}: {finding.describe()}")
    out.print(f"Report: {project.report_path(month)}")
