"""A column's definition, and its type in pandas and Arrow."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import pyarrow as pa

Kind = Literal["text", "integer", "double", "date", "boolean"]
"""A column's type, by its name in SQL."""

ARROW_TYPES: dict[Kind, pa.DataType] = {
    "text": pa.large_string(),
    "integer": pa.int64(),
    "double": pa.float64(),
    "date": pa.date32(),
    "boolean": pa.bool_(),
}

_PANDAS_TYPES: dict[Kind, str] = {
    "text": "str",
    "integer": "Int64",
    "double": "float64",
    "date": "datetime64[ms]",
    "boolean": "boolean",
}


@dataclass(frozen=True)
class Column:
    """A column's definition. A quantity has the same name in every table.

    Attributes:
        accepted_values: Returns the only values that the column can hold, for a mart's test and
            for reading a file. It is a function so that the schema need not import the stages.
        default: For a column that its table gained later: what a frame without it gets, as the
            only item of a tuple.
    """

    name: str
    kind: Kind
    description: str
    minimum: float | None = None
    maximum: float | None = None
    may_be_blank: bool = False
    accepted_values: Callable[[], Collection[str]] | None = field(
        default=None, repr=False, compare=False
    )
    default: tuple[float | str | None, ...] = field(default=(), repr=False, compare=False)

    def or_else(self, default: float | str | None) -> Self:
        """The same column, with the value that a frame gets if it lacks it. None is a blank."""
        return replace(self, default=(default,), may_be_blank=self.may_be_blank or default is None)

    @property
    def or_blank(self) -> Self:
        """The same column, in a table where it may be blank."""
        return replace(self, may_be_blank=True)

    @property
    def dtype(self) -> str:
        """The pandas type. It admits blanks, so that a blank is never coerced to a value."""
        return _PANDAS_TYPES[self.kind]


def count(name: str, description: str) -> Column:
    """An integer column of 0 or more."""
    return Column(name, "integer", description, minimum=0)


def number(name: str, description: str) -> Column:
    """A double column of any sign."""
    return Column(name, "double", description)


def non_negative(name: str, description: str) -> Column:
    """A double column of 0 or more."""
    return Column(name, "double", description, minimum=0)


def share(name: str, description: str) -> Column:
    """A double column from 0 to 1."""
    return Column(name, "double", description, minimum=0, maximum=1)


def with_interval(column: Column) -> tuple[Column, Column, Column]:
    """A column, then `<name>_low` and `<name>_high` for its 95% interval."""
    name, interval = column.name, f"the 95% interval for `{column.name}`"
    return (
        column,
        replace(column, name=f"{name}_low", description=f"The lower end of {interval}."),
        replace(column, name=f"{name}_high", description=f"The upper end of {interval}."),
    )
