"""Letting a month pass a failed check. The error stays in the release, as a warning."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from crosscred.assets.engine import _ingested
from crosscred.assets.engine._graph import Graph
from crosscred.core import ConfigError, Finding, finding_types, suggest
from crosscred.warehouse import Version

_MARK = "Accepted: "


def require_acceptable(checks: Iterable[str], graph: Graph) -> None:
    """Raise a ConfigError unless each of these checks is one that can hold a month back."""
    known = {
        name for name, kind in finding_types().items() if "error" in (kind.level, kind.severe_level)
    }
    tests = {check.check_name for step in graph.steps for check in step.checks}
    for name in checks:
        if name not in known | tests:
            raise ConfigError(
                f"{name!r} is no SQL test, and no check that holds a month back. "
                f"{suggest(name, known)}"
            )


def accept(version: Version, checks: Collection[str], published: Collection[Finding]) -> Version:
    """Return a version with the same rows and the accepted errors as warnings, or else this one.

    Args:
        version: It has errors among its findings.
        checks: The names of the checks that this run accepts.
        published: The findings of the month's current release. An error that was accepted there
            stays accepted, for as long as it says the very same.
    """
    findings = tuple(
        _as_accepted(finding)
        if finding.level == "error"
        and (finding.check_name in checks or _as_accepted(finding) in published)
        else finding
        for finding in version.findings
    )
    if findings == version.findings:
        return version
    return replace(
        version,
        version_id=_ingested.digest(version.version_id, repr(findings)),
        findings=findings,
        # Without the files' digest, the next run does not take it for what those files gave.
        summary={name: value for name, value in version.summary.items() if name != _ingested.FILES},
    )


def accepted_checks(versions: Iterable[Version]) -> list[str]:
    """Return the names of the checks whose errors have been accepted."""
    findings = (finding for version in versions for finding in version.findings)
    return sorted({finding.check_name for finding in findings if finding.message.startswith(_MARK)})


def _as_accepted(error: Finding) -> Finding:
    return replace(error, level="warning", message=_MARK + error.message)
