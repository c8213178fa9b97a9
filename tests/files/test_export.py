import csv
from datetime import date, datetime

import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet

from crosscred import files
from crosscred.core import ConfigError

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1+1", "\t=1+1"]
TEXTS = ["007", "1E5", "1234567890123456789", "NA", 'a "b", c', "Æblø", "<r>x</r>", "{=1+1}"]
TEXTS += ["https://example.com", "a=b"]


def table(texts):
    return pa.table(
        {"customer_id": pa.array(texts, pa.large_string()), "profit": [-1.5] * len(texts)}
    )


def test_csv_keeps_ids_as_they_are_and_disarms_formulas_but_not_negative_numbers(tmp_path):
    files.write(table(TEXTS + FORMULAS), tmp_path / "list.csv")
    with (tmp_path / "list.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["customer_id"] for row in rows] == TEXTS + ["'" + formula for formula in FORMULAS]
    assert {row["profit"] for row in rows} == {"-1.5"}


def test_xlsx_holds_text_as_text_and_numbers_as_numbers(tmp_path):
    files.write(table(TEXTS + FORMULAS), tmp_path / "list.XLSX")
    with (tmp_path / "list.XLSX").open("rb") as file:
        header, *rows = openpyxl.load_workbook(file).active.rows
    assert [cell.value for cell in header] == ["customer_id", "profit"]
    assert [row[0].value for row in rows] == TEXTS + FORMULAS
    assert {(row[0].data_type, row[0].hyperlink, row[1].value) for row in rows} == {
        ("s", None, -1.5)
    }


def test_xlsx_holds_dates_booleans_and_blanks(tmp_path):
    rows = pa.table({"day": [date(2025, 12, 31), None], "is_held": [True, False]})
    files.write(rows, tmp_path / "list.xlsx")
    values = list(openpyxl.load_workbook(tmp_path / "list.xlsx").active.values)
    assert values[1:] == [(datetime(2025, 12, 31), True), (None, False)]


def test_parquet_is_the_table_itself(tmp_path):
    files.write(table(FORMULAS), tmp_path / "new" / "list.parquet")
    assert parquet.read_table(tmp_path / "new" / "list.parquet") == table(FORMULAS)


def test_an_empty_table_keeps_its_header(tmp_path):
    files.write(table(["1"])[:0], tmp_path / "list.csv")
    files.write(table(["1"])[:0], tmp_path / "list.xlsx")
    assert (tmp_path / "list.csv").read_text().strip() == '"customer_id","profit"'
    sheet = openpyxl.load_workbook(tmp_path / "list.xlsx").active
    assert list(sheet.values) == [("customer_id", "profit")]


def test_a_table_too_long_for_a_sheet_leaves_the_earlier_file(tmp_path):
    (tmp_path / "list.xlsx").write_text("earlier")
    with pytest.raises(ConfigError, match=r"1,048,575 rows.*\.csv"):
        files.write(pa.table({"n": pa.repeat(1, 2**20)}), tmp_path / "list.xlsx")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_the_csv_for_excel_is_the_plain_one_after_a_byte_order_mark(tmp_path):
    files.write(table(TEXTS + FORMULAS), tmp_path / "plain.csv")
    files.write(table(TEXTS + FORMULAS), str(tmp_path / "excel.csv"), excel_csv=True)
    plain = (tmp_path / "plain.csv").read_bytes()
    assert plain.startswith(b'"customer_id"')
    assert (tmp_path / "excel.csv").read_bytes() == b"\xef\xbb\xbf" + plain
    with pytest.raises(ConfigError, match=r"--excel-csv is for a file that ends in \.csv"):
        files.check_format(tmp_path / "list.xlsx", excel_csv=True)


@pytest.mark.parametrize("text", ["x" * 32_768, "\N{AUTOMOBILE}" * 16_384], ids=["plain", "emoji"])
def test_a_cell_too_long_for_a_sheet_is_refused_by_its_place(tmp_path, text):
    with pytest.raises(ConfigError, match="customer_id has 32,768 in row 3 of this table"):
        files.write(table(["a", None, text]), tmp_path / "list.xlsx")
    assert not [*tmp_path.iterdir()]


def test_xlsx_holds_the_longest_cell_and_every_digit_of_a_long_number(tmp_path):
    rows = pa.table({"note": ["x" * 32_767, "y"], "id": [1234567890123456789, 10**15 - 1]})
    files.write(rows, tmp_path / "list.xlsx")
    values = list(openpyxl.load_workbook(tmp_path / "list.xlsx").active.values)
    assert values[1:] == [("x" * 32_767, "1234567890123456789"), ("y", 10**15 - 1)]


@pytest.mark.parametrize(
    ("name", "message"),
    [("list.xls", r"\.csv, \.xlsx or \.parquet"), ("file/list.csv", "Cannot write")],
)
def test_an_unfit_path_is_named(tmp_path, name, message):
    (tmp_path / "file").touch()
    with pytest.raises(ConfigError, match=message):
        files.write(table(["1"]), tmp_path / name)
