"""Writing a table to a file for people: text stays text, and a file is whole or absent."""

import codecs
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import compute, csv, parquet

from crosscred.core import ConfigError
from crosscred.files._atomic import replacing
from crosscred.files._remote import is_address, shown, uploading

_FORMULA = r"^(\s*[=+\-@]|[\t\r])"
_SHEET_ROWS = 1_048_576
_SHEET_COLUMNS = 16_384
_CELL_LENGTH = 32_767
_EXACT_IN_A_SHEET = 10**15

_Writer = Callable[[pa.Table, Path], None]


def check_format(path: Path | str, *, excel_csv: bool = False) -> None:
    """Raise a ConfigError unless the file's ending names a format that fits the options."""
    _choose_writer(path, excel_csv=excel_csv)


def write(table: pa.Table, path: Path | str, *, excel_csv: bool = False) -> None:
    """Write the table in the format that the file's ending names, in place of any earlier file.

    Args:
        table: The rows.
        path: A local path or, as text, an fsspec address.
        excel_csv: Whether a CSV file begins with a byte-order mark, by which Excel knows UTF-8.

    Raises:
        ConfigError: The format is unknown or too small for the table, or the path is unfit.
        TransientError: The store did not answer.
    """
    writer = _choose_writer(path, excel_csv=excel_csv)
    place = str(path).removeprefix("file://")
    try:
        with uploading(place) if is_address(place) else replacing(Path(place)) as draft:
            writer(table, draft)
    except OSError as error:
        raise ConfigError(f"Cannot write {shown(path)}: {error.strerror or error}.") from None


def _choose_writer(path: Path | str, *, excel_csv: bool) -> _Writer:
    name = shown(path)
    ending = Path(name).suffix.lower()
    if ending not in _WRITERS:
        raise ConfigError(f"Cannot tell the format of {name}. End it in .csv, .xlsx or .parquet.")
    if excel_csv and ending != ".csv":
        raise ConfigError(f"--excel-csv is for a file that ends in .csv, and {name} does not.")
    return partial(_write_csv, mark=codecs.BOM_UTF8) if excel_csv else _WRITERS[ending]


def _is_text(values: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_string(values.type) or pa.types.is_large_string(values.type))


def _write_csv(table: pa.Table, path: Path, mark: bytes = b"") -> None:
    """Write CSV, with an apostrophe before text that a spreadsheet would run as a formula."""
    columns = [
        compute.replace_substring_regex(values, _FORMULA, r"'\1") if _is_text(values) else values
        for values in table.columns
    ]
    with path.open("wb") as file:
        file.write(mark)
        csv.write_csv(pa.Table.from_arrays(columns, table.column_names), file)


def _write_xlsx(table: pa.Table, path: Path) -> None:
    from xlsxwriter import Workbook

    _require_fit_in_sheet(table)
    options = {
        "constant_memory": True,
        "nan_inf_to_errors": True,
        "default_date_format": "yyyy-mm-dd",
    }
    with path.open("wb") as file, Workbook(file, options) as book:
        sheet, as_text = book.add_worksheet(), book.add_format({"num_format": "@"})
        sheet.add_write_handler(str, _write_text)
        sheet.add_write_handler(int, _write_integer)
        for number, (name, values) in enumerate(
            zip(table.column_names, table.columns, strict=True)
        ):
            is_text = _is_text(values)
            longest = compute.max(compute.utf8_length(values)).as_py() if is_text else None
            width = min(max(len(name), longest or 10) + 3, 100)
            sheet.set_column(number, number, width, as_text if is_text else None)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, table.column_names, book.add_format({"bold": True}))
        columns = [values.to_pylist() for values in table.columns]
        for number, row in enumerate(zip(*columns, strict=True), start=1):
            sheet.write_row(number, 0, row)


def _require_fit_in_sheet(table: pa.Table) -> None:
    """XlsxWriter would cut what does not fit, and leave the rest of its row blank."""
    cure = "Export it as .csv or .parquet."
    for noun, most, count in (
        ("rows", _SHEET_ROWS - 1, table.num_rows),
        ("columns", _SHEET_COLUMNS, table.num_columns),
    ):
        if count > most:
            raise ConfigError(
                f"A sheet holds {most:,} {noun}, and this table has {count:,}. {cure}"
            )
    for name, values in zip(table.column_names, table.columns, strict=True):
        if not _is_text(values):
            continue
        doubles = compute.count_substring_regex(values, r"[^\x{0}-\x{ffff}]")  # two units in UTF-16
        lengths = compute.add(compute.utf8_length(values), doubles)
        if (row := compute.index(compute.greater(lengths, _CELL_LENGTH), True).as_py()) >= 0:
            raise ConfigError(
                f"A sheet's cell holds {_CELL_LENGTH:,} characters, and {name} has "
                f"{lengths[row].as_py():,} in row {row + 1:,} of this table. {cure}"
            )


def _write_integer(sheet: Any, row: int, column: int, value: int, style: Any = None) -> int:
    """Write a number of over 15 digits as text: Excel would round it, and it may be an id."""
    if abs(value) >= _EXACT_IN_A_SHEET:
        return int(sheet.write_string(row, column, str(value), style))
    return int(sheet.write_number(row, column, value, style))


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> int:
    """Write a cell as text: never as a formula, a link, a number or XlsxWriter's <r> markup."""
    if text.startswith("<r>"):
        return int(sheet.write_rich_string(row, column, text[0], text[1], text[2:]))
    return int(sheet.write_string(row, column, text, style))


_WRITERS: dict[str, _Writer] = {
    ".csv": _write_csv,
    ".xlsx": _write_xlsx,
    ".parquet": parquet.write_table,
}
