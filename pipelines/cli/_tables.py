"""Rows on standard output: aligned for people, or as CSV or JSON for programs."""

import json
import sys
from collections.abc import Container
from contextlib import suppress

import pandas as pd
import pyarrow as pa
from pyarrow import compute

from crosscred.core import ConfigError


def print_table(table: pa.Table, to_the_right: Container[str] = ()) -> None:
    """Print rows whole, in aligned columns: numbers and the named columns to the right."""
    columns = []
    for name, values in zip(table.column_names, map(_plain, table.columns), strict=True):
        is_number = _is_number(values.type)
        cells = pa.concat_arrays([pa.array([name, ""]), _as_text(values)])
        width = compute.max(compute.utf8_length(cells)).as_py()
        pad = compute.utf8_lpad if is_number or name in to_the_right else compute.utf8_rpad
        columns.append(
            pad(pa.concat_arrays([cells[:1], pa.array(["-" * width]), cells[2:]]), width)
        )
    lines = compute.utf8_rtrim_whitespace(compute.binary_join_element_wise(*columns, "  "))
    print("\n".join(lines.to_pylist()))


def _as_text(values: pa.ChunkedArray) -> pa.Array:
    """Doubles to six decimals, blanks as nothing, and no characters that would steer a terminal."""
    if pa.types.is_floating(values.type):
        values = compute.if_else(
            compute.less(compute.abs(values), 1e-4), values, compute.round(values, 6)
        )
    text = values.cast(pa.string()).fill_null("").combine_chunks()
    return compute.replace_substring_regex(text, r"\p{Cc}", " ")


def print_csv(table: pa.Table) -> None:
    """Print the header and the rows, with doubles in full."""
    plain = pa.Table.from_arrays([_plain(values) for values in table.columns], table.column_names)
    plain.to_pandas(types_mapper=pd.ArrowDtype).to_csv(sys.stdout, index=False, lineterminator="\n")


def print_json(table: pa.Table) -> None:
    """Print an array with an object for each row. JSON has no infinity, so that becomes null."""
    if len(set(table.column_names)) < len(table.column_names):
        raise ConfigError("In JSON, two columns cannot have one name. Rename one with AS.")
    columns = map(_json_values, table.columns)
    rows = [dict(zip(table.column_names, row, strict=True)) for row in zip(*columns, strict=True)]
    print(json.dumps(rows, default=int, ensure_ascii=False, indent=2))


def _json_values(column: pa.ChunkedArray) -> list[object]:
    values = _plain(column)
    if _is_json(column.type):
        texts = values.fill_null("null").to_pylist()
        return [json.loads(text, parse_constant=lambda _: None) for text in texts]
    if pa.types.is_floating(values.type):
        values = compute.if_else(compute.is_finite(values), values, None)
    return list(values.to_pylist())


def _plain(values: pa.ChunkedArray) -> pa.ChunkedArray:
    """Numbers, booleans and text as such, lists and structs as JSON, the rest as in SQL."""
    kind, types = values.type, pa.types
    if types.is_decimal(kind) and kind.scale > 0:  # as from rounding
        return values.cast(pa.string()).cast(pa.float64())
    if types.is_decimal(kind):  # as from a sum
        with suppress(pa.ArrowInvalid):
            return values.cast(pa.int64())
    if _is_number(kind) or kind in (pa.null(), pa.bool_(), pa.string(), pa.large_string()):
        return values
    import duckdb

    text = "cast(to_json(x) as text)" if _is_json(kind) else "cast(x as text)"
    if types.is_timestamp(kind) and kind.tz:  # ISO 8601 has the offset's minutes too
        text = rf"regexp_replace({text}, '([+-]\d\d)$', '\1:00')"
    with duckdb.connect() as db:
        return db.from_arrow(pa.table({"x": values})).project(text).to_arrow_table()[0]


def _is_number(kind: pa.DataType) -> bool:
    return bool(
        pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    )


def _is_json(kind: pa.DataType) -> bool:
    return bool(kind == pa.json_() or (pa.types.is_nested(kind) and not pa.types.is_union(kind)))
