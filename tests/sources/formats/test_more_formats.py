"""Archives, xls, xlsb, ods, JSON lines and fixed widths."""

import bz2
import gzip
import lzma
import zipfile

import pytest

from crosscred.core import ConfigError, DataError
from crosscred.sources.formats import _batches
from crosscred.sources.formats._origins import Origin
from crosscred.sources.formats._sample import parts, sample
from support.extracts import NO_CLAIMS, TERM_HEADER, YEAR_HEADER, day, lines, read, workbook
from support.sas import sas7bdat
from support.workbooks import FAILED, ods, xls, xlsb, zipped

CLEAN = lines(YEAR_HEADER, "007,motor,2024,2")
SHEET = workbook(Notes=[["a"]], Data=[YEAR_HEADER.split(","), ["007", "motor", 2024, 2]])
WIDTHS = """[[sources.experience]]
widths = { customer_id = 6, product = 8, year = 4, claim_count = 3 }"""


def years(result):
    return result.values("yearly_experience", "customer_id", "product", "year", "claim_count")


def sample_of(folder, content, **options):
    (folder / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
    return sample(Origin("file", folder / "file"), **options)


@pytest.mark.parametrize(
    ("suffix", "content"),
    [
        ("csv.bz2", bz2.compress(CLEAN.encode())),
        ("csv.xz", lzma.compress(CLEAN.encode())),
        ("zip", zipped({"out/a.csv": CLEAN, "README.txt": "Hi", "__MACOSX/out/._a.csv": "\0"})),
        ("zip", zipped({"customers.csv": "x", "Experience.CSV.gz": gzip.compress(CLEAN.encode())})),
        ("zip", zipped({"book.xlsx": SHEET})),
    ],
    ids=range(5),
)
@pytest.mark.slow
def test_a_packed_file_gives_the_values_of_the_plain_one(tmp_path, suffix, content):
    result = read(tmp_path, files={f"experience.{suffix}": content})
    assert years(result) == [("007", "motor", 2024, 2)]


def test_a_table_wins_over_the_archive_that_it_came_from(tmp_path):
    result = read(tmp_path, files={"experience.zip": zipped({"a.csv": "old"})}, experience=CLEAN)
    assert result.values("source_summary", "source") == ["data/experience.csv"]


@pytest.mark.slow
def test_several_tables_in_an_archive_need_a_choice(tmp_path):
    files = {
        "experience.zip": zipped({"experience.csv": CLEAN, "x/experience_2.csv": CLEAN[:-2] + "5"})
    }
    with pytest.raises(
        DataError, match=r'(?s)could each hold experience.*sheet = "experience.csv"'
    ):
        read(tmp_path, files=files)
    assert years(read(tmp_path, '[[sources.experience]]\nsheet = "experience_2.csv"'))[0][3] == 5
    with pytest.raises(ConfigError, match=r"no file 'experiense.csv'.*Did you mean"):
        read(tmp_path, '[[sources.experience]]\nsheet = "experiense.csv"')
    assert len(parts(Origin("a", tmp_path / "data/experience.zip"))) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({}), "is an empty archive"),
        (zipped({"a.zip": zipped({"a.csv": CLEAN})}), "an archive within an archive"),
        (zipped({"a.csv": CLEAN}, zipfile.ZIP_LZMA), "usual method"),
        (zipped({"a.csv": CLEAN}).replace(b"\x14\0\0\0\x08\0", b"\x14\0\1\0\x08\0"), "a password"),
        (zipped({"a.csv": CLEAN})[:-30], "cannot be read"),
        (b"<html><table><tr><td>customer_id", "XML or a web page"),
        (b'[{"customer_id": 1},\n{"customer_id": 2}]', "one object on each line"),
        (b'{\n  "data": [\n{"customer_id": 2}\n]}', "one object on each line"),
    ],
    ids=range(8),
)
def test_what_cannot_be_opened_says_why(tmp_path, content, message):
    with pytest.raises(DataError, match=message):
        sample_of(tmp_path, content)


@pytest.mark.parametrize("write", [xls, xlsb, ods])
def test_any_workbook_gives_its_text_numbers_dates_and_failed_formulas(tmp_path, write):
    rows = [
        [],
        [None, None, "Policies in force"],
        [None, *TERM_HEADER.split(","), "premium"],
        [None, "007", "P1", "motor", day("2024-01-31"), day("9999-12-31"), 1.234],
        [],
        [None, 7, "P2", "motor", 45322, None, "1.234,5"],
        [None, "Søren", "P3", "motor", day("2024-01-31"), FAILED],
    ]
    files = {f"policies.{write.__name__}": write(Notes=[["Made by hand"]], Empty=[], Data=rows)}
    result = read(tmp_path, files=files, claims=NO_CLAIMS)
    assert result.values("policies", "customer_id", "start_date", "end_date", "premium") == [
        ("007", day("2024-01-31"), None, 1.234),
        ("7", day("2024-01-31"), None, 1234.5),
    ]
    assert result.rejected("row_number", "column_name", "value") == [(7, "end_date", FAILED)]


@pytest.mark.parametrize("write", [xls, xlsb])
def test_a_binary_workbook_has_its_own_calendar(tmp_path, write):
    found = sample_of(tmp_path, write(is_1904=True, Data=[["day"], [day("2024-01-31")]]))
    assert (found.day_zero, list(found.to_frame()["day"])) == (day("1904-01-01"), ["2024-01-31"])


@pytest.mark.slow
def test_a_sheet_that_is_full_is_taken_for_a_cut_export(tmp_path):
    content = xls(Data={0: YEAR_HEADER.split(","), 65_535: [1, "motor", 2024, 0]})
    with pytest.raises(DataError, match=r'(?s)last row, 65,536.*sheet = "Data"'):
        read(tmp_path, files={"experience.xls": content})
    assert len(years(read(tmp_path, '[[sources.experience]]\nsheet = "Data"'))) == 1


@pytest.mark.parametrize("batch_cells", [70, 10**6])
@pytest.mark.slow
def test_rows_that_sas_has_deleted_are_not_read(public_data, monkeypatch, batch_cells):
    """The counts are those that parso's own tests expect."""
    monkeypatch.setattr(_batches, "_BATCH_CELLS", batch_cells)
    paths = sorted((public_data / "sas_deleted_rows").glob("*.sas7bdat"))
    frames = [sample(Origin("sas", path)).to_frame() for path in paths]
    assert [len(frame.drop_duplicates()) for frame in frames] == [36, 32, 997]
    assert [len(frame) for frame in frames] == [36, 32, 997]


def test_a_sas_date_is_a_date_in_any_year(tmp_path):
    days = [day("1959-12-31"), day("1975-06-01"), None]
    found = sample_of(tmp_path, sas7bdat(id=["a", "b", "c"], start=days))
    assert list(found.to_frame()["start"]) == ["1959-12-31", "1975-06-01", ""]


def test_json_lines_may_leave_out_keys_and_mix_types(tmp_path):
    content = lines(
        '{"customer_id": 1234567890123456789, "product": "m\\u00f8b", "year": 2024, '
        '"claim_count": 0}',
        "",
        '{"year": "2023", "claim_count": 2.0, "product": "a", "customer_id": "007", "x": [1, {}]}',
        '{"customer_id": 7.0, "product": "a", "year": 2024, "claim_count": 1, '
        '"claim_amount": 1.234}',
        '{"customer_id": "broken", "product"',
        '{"customer_id": null, "product": "a", "year": 2024, "claim_count": 1}',
    )
    result = read(tmp_path, files={"experience.jsonl": content})
    assert years(result) == [
        ("007", "a", 2023, 2),
        ("1234567890123456789", "møb", 2024, 0),
        ("7", "a", 2024, 1),
    ]
    assert result.values("yearly_experience", "claim_amount") == [None, None, 1.234]
    assert result.rejected("row_number", "reason") == [
        (5, "The line is not one JSON object."),
        (6, "The value is blank."),
    ]


@pytest.mark.parametrize(
    ("content", "number"),
    [
        (lines("007   motor   2024002", "", "Søren bygning 20231"), 4),
        (
            lines(
                "Claims",
                "CUSTOMPRODUCT YEARCLA",
                "-" * 21,
                "007   motor   2024  2",
                "Søren bygning 2023  1",
            ),
            6,
        ),
        (lines("007   motor   2024002", "Søren bygning 2023001").encode("cp1252"), 3),
        (lines("007   motor   2024002", "Sørenbygning 2023001"), None),
    ],
    ids=["trimmed", "with a header", "cp1252", "widths in bytes"],
)
def test_fixed_widths_cut_each_line(tmp_path, content, number):
    content = content if isinstance(content, bytes) else content.encode()
    too_long = b"1234567motor   2024002\n" if number else b""
    result = read(tmp_path, WIDTHS, {"experience.txt": content + too_long})
    assert years(result) == [("007", "motor", 2024, 2), ("Søren", "bygning", 2023, 1)]
    assert result.rejected() == ([number] if number else [])


def test_a_file_without_separators_asks_for_widths_and_is_not_quoted(tmp_path):
    with pytest.raises(DataError, match=r"widths = \{ customer_id = ") as error:
        read(tmp_path, files={"experience.txt": lines("Smith motor   2024002")})
    assert "Smith" not in str(error.value)


def test_a_sample_stops_at_its_size(tmp_path):
    content = lines("Title", "a;b;a", "1;x;", "short", "2;y;", "3;z;")
    found = sample_of(tmp_path, content, rows=2)
    assert found.to_frame().to_dict("list") == {"a": ["1", "2"], "b": ["x", "y"]}
    assert not found.is_whole
    assert sample_of(tmp_path, content, rows=3).is_whole
