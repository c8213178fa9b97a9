"""What a stage tells its reader beside its table: alerts and assumptions."""

from dataclasses import dataclass
from typing import Literal

Level = Literal["assumption", "warning", "error"]


@dataclass(frozen=True)
class Finding:
    """One sentence or two for the report. It reaches logs, so it never names a customer.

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

    def assume(self, check_name: str, message: str, product: str | None = None) -> None:
        """Note what stands in for something that was not supplied."""
        self.append(Finding("assumption", check_name, message, product))

    def warn(self, check_name: str, message: str, product: str | None = None) -> None:
        """Note something that needs a look, but lets the month go out."""
        self.append(Finding("warning", check_name, message, product))

    def hold_back(self, check_name: str, message: str, product: str | None = None) -> None:
        """Note something that keeps the month from being published."""
        self.append(Finding("error", check_name, message, product))


class Lineage(tuple[tuple[str, Finding], ...]):
    """The findings of everything upstream of an asset, each with the name of its own asset."""
