"""The user's own columns: how they are named in a frame and how they enter a model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

_PREFIX = "factor:"


def factor_column(name: str) -> str:
    """The frame column for a user's column. The prefix keeps it apart from crosscred's own."""
    return _PREFIX + name


def factor_columns(columns: Iterable[object]) -> list[str]:
    """Those of a frame's columns that hold users' columns."""
    return [name for name in map(str, columns) if name.startswith(_PREFIX)]


@dataclass(frozen=True)
class Factors:
    """The explanatory side of a model. Text gives levels and numbers give a linear term.

    Attributes:
        names: Every factor, in order of precedence: of two that say the same, the first stays.
        categorical: Factors whose numbers are levels.
        smooth: Factors whose numbers enter through a spline.
        interactions: Pairs of factors whose effects depend on each other.
    """

    names: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    smooth: tuple[str, ...] = ()
    interactions: tuple[tuple[str, str], ...] = ()

    def among(self, columns: Iterable[object]) -> Self:
        """Only the factors that a frame with these columns has."""
        present = set(factor_columns(columns))
        names = tuple(name for name in self.names if factor_column(name) in present)
        pairs = tuple(pair for pair in self.interactions if set(pair) <= set(names))
        return replace(self, names=names, interactions=pairs)


Rating = Mapping[str, Factors]
"""The rating factors of each product."""
