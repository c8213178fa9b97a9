"""A table's rows on their way into and out of storage."""

import hashlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self, cast

import pyarrow as pa
from pyarrow import parquet

if TYPE_CHECKING:
    import pandas as pd

_GROUP_ROWS = 2**18


@dataclass(frozen=True)
class Content:
    """Rows, with their Parquet encoding and its digest, which names them in either warehouse."""

    table: pa.Table
    encoded: pa.Buffer
    content_hash: str

    @classmethod
    def of(cls, table: pa.Table) -> Self:
        """Encode a table. Equal rows give equal bytes, however Arrow had them in chunks."""
        sink = pa.BufferOutputStream()
        texts = [field.name for field in table.schema if field.type == pa.large_string()]
        with parquet.ParquetWriter(  # these options take half the time of the usual ones
            sink,
            table.schema,
            use_dictionary=[name for name in texts if not name.endswith("_id")],
            compression="lz4",
            write_statistics=False,
            store_schema=False,
        ) as writer:
            for first in range(0, len(table), _GROUP_ROWS):
                writer.write_table(table.slice(first, _GROUP_ROWS).combine_chunks())
        encoded = sink.getvalue()
        return cls(table, encoded, digest(encoded))


def digest(encoded: pa.Buffer | bytes) -> str:
    """The content hash of a Parquet file."""
    return hashlib.sha256(encoded).hexdigest()[:32]


def to_frame(table: pa.Table) -> "pd.DataFrame":
    """A stored table as the frame that the statistics work on. It shares the table's memory."""
    return cast("pd.DataFrame", table.to_pandas(date_as_object=False, split_blocks=True))
