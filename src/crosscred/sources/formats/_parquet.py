"""Parquet files."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet

from crosscred.sources.formats._arrow import numbered_within
from crosscred.sources.formats._batches import Grid, batch_rows
from crosscred.sources.formats._limits import Allowance, limit_columns

_LEAST_ROW_BYTES = 8
"""What a row takes in memory even if all its cells are blank."""


def open_parquet(path: Path, place: str, allowance: Allowance) -> Grid:
    """Read a Parquet file's schema, and refuse a file that declares more than it may hold."""
    metadata = pa.parquet.read_metadata(path)
    header = metadata.schema.to_arrow_schema().names
    limit_columns(place, len(header))
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    allowance.check(sum(group.total_byte_size for group in groups))
    allowance.check(_LEAST_ROW_BYTES * metadata.num_rows)
    # Text that is stored in a few bytes a row repeats, and would swell if it were spelled out.
    repeating = {
        column.path_in_schema
        for group in groups
        for column in map(group.column, range(group.num_columns))
        if column.physical_type == "BYTE_ARRAY"
        and column.path_in_schema in header
        and column.total_uncompressed_size < 4 * group.num_rows
    }

    def read() -> Iterator[list[pa.Array]]:
        with pa.parquet.ParquetFile(
            path, read_dictionary=list(repeating), coerce_int96_timestamp_unit="ms"
        ) as file:
            for batch in file.iter_batches(batch_rows(len(header))):
                yield batch.columns

    return Grid(header, numbered_within(read(), allowance), ("Parquet",), favours_point=True)
