"""Findings, the alerts and assumptions that a stage records, and their registry."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib import resources
from typing import Literal

Level = Literal["assumption", "warning", "error"]


@dataclass(frozen=True)
class FindingType:
    """An entry of the registry: the files in `findings/`, numbered in the order of the stages.

    Attributes:
        stage: The stage that raises it.
        level: Its usual level.
        meaning: What has happened.
        cure: What the user can do about it.
        severe_level: Its level in a severe case, if that is higher.
    """

    stage: str
    level: Level
    meaning: str
    cure: str
    severe_level: Level | None = None


@cache
def finding_types() -> Mapping[str, FindingType]:
    """The registry, by check name."""
    files = sorted(resources.files("crosscred.core").joinpath("findings").iterdir(), key=str)
    return {
        name: FindingType(stage, **entry)
        for file in files
        if file.name.endswith(".toml")
        for stage, entries in tomllib.loads(file.read_text(encoding="utf-8")).items()
        for name, entry in entries.items()
    }


@dataclass(frozen=True)
class Finding:
    """An alert or an assumption. It reaches logs, so it never names a customer.

    Attributes:
        level: An assumption stands in for something that was not supplied. A warning needs a
            look. An error holds back the release.
        check_name: A stable snake_case name to filter on.
        message: What was found, how often, and what to do about it.
        product: The product concerned, if it is just one.
    """

    level: Level
    check_name: str
    message: str
    product: str | None = None

    def describe(self) -> str:
        """The message, after the product that it is about."""
        return f"{self.product}: {self.message}" if self.product else self.message


class Findings(list[Finding]):
    """Collects the findings of one stage."""

    def add(
        self, check_name: str, message: str, product: str | None = None, *, is_severe: bool = False
    ) -> None:
        """Note a finding, at the level that the registry gives it."""
        finding = Finding(finding_types()[check_name].level, check_name, message, product)
        if is_severe:
            self.extend_as_severe([finding])
        else:
            self.append(finding)

    def extend_as_severe(self, findings: Iterable[Finding]) -> None:
        """Note findings at the level that the registry gives a severe case, if it gives one."""
        self.extend(
            replace(
                finding, level=finding_types()[finding.check_name].severe_level or finding.level
            )
            for finding in findings
        )

    def assume(self, check_name: str, message: str, product: str | None = None) -> None:
        """Note an assumption that is not in the registry."""
        self.append(Finding("assumption", check_name, message, product))

    def warn(self, check_name: str, message: str, product: str | None = None) -> None:
        """Note a warning that is not in the registry."""
        self.append(Finding("warning", check_name, message, product))

    def hold_back(self, check_name: str, message: str, product: str | None = None) -> None:
        """Note an error that is not in the registry."""
        self.append(Finding("error", check_name, message, product))


class Lineage(tuple[tuple[str, Finding], ...]):
    """The findings of everything upstream of an asset, each with the name of its own asset."""
