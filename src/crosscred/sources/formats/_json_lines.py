"""Text with a JSON object on each line, parsed by DuckDB."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crosscred.core import DataError
from crosscred.sources.formats._arrow import spell_numbers
from crosscred.sources.formats._batches import Batch, Grid, batch_rows
from crosscred.sources.formats._grid import PADDING, Cells
from crosscred.sources.formats._limits import MAX_COLUMNS, limit_columns
from crosscred.sources.formats._text import Text, split_lines

_NO_OBJECT = "The line is not one JSON object."
_OBJECTS = """
    select if(starts_with(line, '{') and json_valid(line), line, null) as object from lines
"""
_KEYS = f"""
    select key
    from (select unnest(keys) as key, generate_subscripts(keys, 1) as position
          from (select distinct json_keys(object) as keys from ({_OBJECTS})))
    group by key order by min(position), key limit {MAX_COLUMNS + 1}
"""
_VALUES = f"""
    select json_extract_string(object, $paths) as texts, json_type(object, $paths) as kinds
    from ({_OBJECTS})
"""
_TYPED = pa.array(["BIGINT", "UBIGINT", "DOUBLE", "BOOLEAN"])


def open_json_lines(text: Text) -> Grid:
    """Find the keys of all lines, since a line may leave out those that it has no value for."""
    keys: dict[str, None] = {}
    with _connect() as connection:
        for block in text.blocks():
            connection.register("lines", pa.table({"line": _trimmed_lines(block)}))
            keys |= dict.fromkeys(key for (key,) in connection.execute(_KEYS).fetchall())
            limit_columns(text.place, len(keys))
    if not keys or re.match(r"\[|\{\s*\n", text.head.lstrip(PADDING)):
        raise DataError(
            f"{text.place} is JSON, but does not have one object on each line. "
            "Export it as JSON lines or as CSV."
        )
    return Grid(
        [key.strip(PADDING) for key in keys],
        _batches(text, list(keys)),
        (text.form, "JSON lines"),
        favours_point=True,
        is_code_page_assumed=text.encoding is None,
        why_ragged=_NO_OBJECT,
    )


def _connect() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config={"enable_external_access": False})


def _trimmed_lines(block: bytes) -> pa.Array:
    return pc.utf8_trim(split_lines(block), PADDING)


def _batches(text: Text, keys: Sequence[str]) -> Iterator[Batch]:
    paths = ["/" + key.replace("~", "~0").replace("/", "~1") for key in keys]
    first, size = 1, batch_rows(len(keys))
    with _connect() as connection:
        for block in text.blocks():
            lines = _trimmed_lines(block)
            filled = np.flatnonzero(pc.not_equal(lines, ""))
            for start in range(0, len(filled), size):
                rows = filled[start : start + size]
                connection.register("lines", pa.table({"line": lines.take(rows)}))
                found = connection.execute(_VALUES, {"paths": paths}).to_arrow_table()
                texts, kinds = (column.combine_chunks() for column in found.columns)
                columns = [
                    _to_cells(pc.list_element(texts, at), pc.list_element(kinds, at))
                    for at in range(len(keys))
                ]
                is_broken = np.asarray(texts.is_null())
                is_unended = rows[-1] == len(lines) - 1 and not block.endswith(b"\n")
                is_cut_off = is_unended and is_broken[-1] and lines[-1].as_py().startswith("{")
                batch = Batch.of(first + rows, columns, is_broken)
                yield replace(batch, cut_row=first + len(lines) - 1 if is_cut_off else None)
            first += len(lines)


def _to_cells(texts: pa.Array, kinds: pa.Array) -> Cells:
    """One key's values. A float is spelled as in other typed formats: `7`, not `7.0`."""
    is_typed = np.asarray(pc.is_in(kinds, _TYPED))
    is_float = pc.and_(pc.equal(kinds, "DOUBLE"), pc.match_substring_regex(texts, r"[.eE]"))
    if pc.any(is_float := is_float.fill_null(False)).as_py():
        spelled = spell_numbers(pc.if_else(is_float, texts, None).cast(pa.float64()))
        texts = pc.if_else(is_float, spelled, texts)
    return Cells.of_spellings(np.arange(len(texts)), texts, is_typed=is_typed).pooled()
