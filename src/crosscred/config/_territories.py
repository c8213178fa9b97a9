"""The keys of territories."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from crosscred.config._section import Section

if TYPE_CHECKING:
    from crosscred.territories import Method


class TerritorySettings(Section):
    """`[territories]`: zones from smoothed residuals by postcode."""

    enabled: bool = False
    zones: Annotated[int, Field(ge=2, le=50)] = 5
    distance_function: Literal["auto", "power", "offset_power", "exponential"] = "auto"
    third_axis: str | None = None

    def to_method(self) -> "Method":
        """The same, as the statistics take it."""
        from crosscred.territories import DISTANCE_FUNCTIONS, Method  # brings SciPy

        chosen = self.distance_function
        return Method(
            self.zones, DISTANCE_FUNCTIONS if chosen == "auto" else (chosen,), self.third_axis
        )
