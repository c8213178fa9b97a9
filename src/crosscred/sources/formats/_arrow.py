"""Columns that have types, as Parquet, SAS and `select` give them, turned into cells."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crosscred.columnar import Ints, in_parallel
from crosscred.sources.formats._batches import Batch
from crosscred.sources.formats._grid import EXACT_IN_DOUBLE, Cells
from crosscred.sources.formats._limits import Allowance

_EXACT_IN_SINGLE = 2.0**24


def to_batch(row_numbers: Ints, columns: Iterable[pa.Array]) -> Batch:
    """Return Arrow columns as a batch."""
    arrays, rows = list(columns), len(row_numbers)
    found = in_parallel(_to_cells, arrays, rows=rows)
    batch = Batch.of(row_numbers, [cells or Cells.blank(rows) for cells in found])
    unreadable = {at: str(arrays[at].type) for at, cells in enumerate(found) if cells is None}
    return replace(batch, unreadable=unreadable)


def numbered_within(parts: Iterable[list[pa.Array]], allowance: Allowance) -> Iterator[Batch]:
    """Yield batches whose rows count from 1, until their text is more than the file may hold."""
    first, size = 1, 0
    for columns in parts:
        batch = to_batch(np.arange(first, first + len(columns[0])), columns)
        first += len(columns[0])
        for cells in batch.columns:
            size += int(pc.binary_length(pa.array(cells.spellings)).to_numpy() @ cells.counts)
        allowance.check(size)
        yield batch


def spell_numbers(numbers: pa.Array) -> pa.Array:
    """The shortest text that gives each number back: `3`, not `3.0`. NaN becomes a blank."""
    is_whole = pc.and_(
        pc.equal(pc.floor(numbers), numbers), pc.less(pc.abs(numbers), EXACT_IN_DOUBLE)
    )
    whole = pc.if_else(is_whole, numbers, None).cast(pa.int64()).cast(pa.string())
    return pc.coalesce(whole, pc.if_else(pc.is_nan(numbers), None, numbers).cast(pa.string()))


def _to_cells(column: pa.Array) -> Cells | None:
    """A column as text, or None if it holds lists, records or bytes that are no text."""
    if pa.types.is_nested(column.type):
        return None
    try:
        if not pa.types.is_dictionary(column.type):
            return _plain_to_cells(column)
        values = pa.concat_arrays([column.dictionary, pa.nulls(1, column.type.value_type)])
        codes = column.indices.cast(pa.int32()).fill_null(len(values) - 1).to_numpy()
        return _plain_to_cells(values).take(codes)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None


def _plain_to_cells(column: pa.Array) -> Cells:
    kind = column.type
    if pa.types.is_float32(kind) and (pc.max(column).as_py() or 0) >= _EXACT_IN_SINGLE:
        return Cells.of_objects(column.to_pylist(), _EXACT_IN_SINGLE)
    if isinstance(kind, pa.BaseExtensionType):
        return Cells.of_objects(column.to_pylist())
    is_number = pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    if not (is_number or pa.types.is_temporal(kind)):
        return Cells.of_text(column.cast(pa.large_string()))
    if pa.types.is_timestamp(kind):
        column = column.cast(pa.date32())
    encoded = pc.dictionary_encode(column, null_encoding="encode")
    values = encoded.dictionary
    spellings = spell_numbers(values) if pa.types.is_floating(kind) else values.cast(pa.string())
    if pa.types.is_decimal(kind):
        spellings = pc.replace_substring_regex(spellings, r"\.0*$|(\.\d*[1-9])0+$", r"\1")
    return Cells.of_spellings(encoded.indices.to_numpy(), spellings, is_typed=True)
