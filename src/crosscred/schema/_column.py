"""A column's definition, and its type in pandas and Arrow."""

from dataclasses import dataclass, replace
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
    """One quantity, under the one name that it has in every table."""

    name: str
    kind: Kind
    description: str
    minimum: float | None = None
    maximum: float | None = None
    may_be_blank: bool = False

    @property
    def or_blank(self) -> Self:
        """The same column, in a table where it may be blank."""
        return replace(self, may_be_blank=True)

    @property
    def dtype(self) -> str:
        """The pandas type. It admits blanks, so that a blank is never coerced to a value."""
        return _PANDAS_TYPES[self.kind]
