"""How much a source may hold. Past a limit the file is almost surely not what was meant."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crosscred.columnar import Bools
from crosscred.config import CONFIG_NAME, ValidationSettings
from crosscred.core import DataError

MAX_COLUMNS = 2_000
MAX_CELL_LENGTH = 32_767
MAX_LINE_BYTES = 2**20
MAX_PRODUCTS = 50
MAX_YEARS = 100
MAX_WORKBOOK_BYTES = 500 * 2**20
MAX_SHEET_CELLS = 20_000_000
MAX_UNPACKED_RATIO = ValidationSettings().max_unpacked_ratio
ALWAYS_UNPACKED_BYTES = 64 * 2**20


@dataclass(frozen=True)
class Allowance:
    """How far a packed file may expand.

    Attributes:
        place: Its name in messages.
        size: Its bytes.
        ratio: `max_unpacked_ratio`.
    """

    place: str
    size: int
    ratio: float = MAX_UNPACKED_RATIO

    def check(self, unpacked: int, share_read: float = 1.0) -> None:
        """Refuse the file if this share of it has expanded to too many bytes."""
        if unpacked > max(ALWAYS_UNPACKED_BYTES, self.ratio * self.size * share_read):
            raise DataError(
                f"{self.place} unpacks to more than {self.ratio:g} times its size, which real "
                "extracts rarely do. If you trust it, raise max_unpacked_ratio under [validation] "
                f"in {CONFIG_NAME}."
            )


def limit_columns(place: str, columns: int) -> None:
    """Refuse a table that is too wide."""
    if columns > MAX_COLUMNS:
        raise DataError(
            f"{place} has {columns:,} columns; the limit is {MAX_COLUMNS:,}. "
            "Export only the columns that the project uses."
        )


def is_overlong(text: pa.Array) -> Bools:
    """Whether each text is too long. Bytes are counted first, which is quicker."""
    is_long: Bools = np.asarray(pc.binary_length(text)) > MAX_CELL_LENGTH
    return np.asarray(pc.utf8_length(text)) > MAX_CELL_LENGTH if is_long.any() else is_long


def overlong_cell(place: str, row_number: int) -> DataError:
    """The error for a cell that is too long."""
    return DataError(
        f"{place}, row {row_number}: a cell is longer than the limit of {MAX_CELL_LENGTH:,} "
        "characters. Look for a quotation mark that is never closed, or leave that column out."
    )


def unreadable_column(place: str, header: str, holds: str) -> DataError:
    """The error for a column of lists, records or bytes."""
    return DataError(f"{place}: column {header!r} holds {holds}. Give it one plain value a row.")
