import bz2
import gzip
import io
import lzma
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest
import xlsxwriter

from crosscred.core import ConfigError, DataError
from crosscred.sources.formats import _limits
from support.extracts import YEAR_HEADER, lines, project, read, workbook
from support.workbooks import ods_of_xml, xlsb, zipped

ROWS = [YEAR_HEADER.split(","), [1, "motor", 2024, 0]]


def sparse_workbook():
    book = openpyxl.load_workbook(io.BytesIO(workbook(Sheet=ROWS)))
    book.active["ZZ1048576"] = "stray"
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def swollen_workbook():
    stream = io.BytesIO(workbook(Sheet=ROWS))
    with (
        zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/padding.xml", "w") as member,
    ):
        for _ in range(501):
            member.write(bytes(2**20))
    return stream.getvalue()


def endless_rows(pack):
    """8 GB of good rows."""
    return pack(lines(YEAR_HEADER).encode()) + pack(b"1,motor,2024,00\n" * 2**20) * 512


def swollen_parquet(rows, length):
    product = pa.DictionaryArray.from_arrays(np.zeros(rows, np.int8), ["x" * length])
    table = pa.table(dict.fromkeys(YEAR_HEADER.split(","), product))
    pa.parquet.write_table(table, stream := io.BytesIO(), store_schema=False)
    return stream.getvalue()


def repeated_ods(rows, columns, text="x"):
    cell = f'table:number-columns-repeated="{columns}" office:value-type="string"'
    row = f"<table:table-cell {cell}><text:p>{text}</text:p></table:table-cell>"
    repeated = f'<table:table-row table:number-rows-repeated="{rows}">{row}</table:table-row>'
    return ods_of_xml({"Sheet": repeated})


def shared_text():
    book = xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True})
    book.add_worksheet().write_column(0, 0, ["x" * 30_000] * 3_000)
    book.close()
    return stream.getvalue()


_RATIO = "more than 200 times its size.*max_unpacked_ratio"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: repeated_ods(10**6, 1_000), "the limit is 20,000,000 cells"),
        (lambda: repeated_ods(1_000, 1_000, "x" * 9_000), _RATIO),
        (lambda: repeated_ods(1, 1, '<text:s text:c="4000000000"/>'), _RATIO),
        (lambda: xlsb(Sheet={0: ["a"], 10**6: [None] * 999 + ["b"]}), "20,000,000 cells"),
        (lambda: swollen_parquet(200_000, 30_000), _RATIO),
        (shared_text, _RATIO),
    ],
    ids=range(6),
)
@pytest.mark.slow
def test_a_file_that_repeats_itself_beyond_measure_is_refused(tmp_path, make, message):
    with pytest.raises(DataError, match=message):
        read(tmp_path, experience=make())


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda text: zipped({"a.csv": text})]
)
@pytest.mark.slow
def test_the_setting_says_how_far_a_packed_file_may_expand(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(_limits, "ALWAYS_UNPACKED_BYTES", 100)
    content = pack(lines(YEAR_HEADER, "1,motor,2024,0" + " " * 9_000).encode())
    with pytest.raises(DataError, match="more than 20 times its size"):
        read(tmp_path, "[validation]\nmax_unpacked_ratio = 20", experience=content)
    assert read(tmp_path, experience=content).values("yearly_experience", "year") == [2024]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lines(YEAR_HEADER + ",x" * 1997), "2,001 columns; the limit is 2,000"),
        (lines(YEAR_HEADER + ",x" * 600_000), "row 1: the line is longer"),
        (
            lines(f"{YEAR_HEADER},note", "1,a,2024,0,", "2,a,2024,0," + "x" * 32_768),
            "row 3: a cell is longer",
        ),
        (lines(YEAR_HEADER, "1,a,2024,0", "x" * 200_000), "row 3: a cell is longer"),
        (lines(YEAR_HEADER, "x" * 2**21), "row 2: the line is longer"),
        (
            lines(YEAR_HEADER, *(f"1,p{at},2024,0" for at in range(51))),
            "51 products; the limit is 50",
        ),
        (lines(YEAR_HEADER, *(f"1,a,{1920 + at},0" for at in range(101))), "101 different years"),
        (lines(YEAR_HEADER, "1,all,2024,0"), "no product can be named 'all'"),
    ],
    ids=range(8),
)
def test_a_table_past_a_limit_is_refused(tmp_path, content, message):
    with pytest.raises(DataError, match=rf"data/experience\.csv.*{message}"):
        read(tmp_path, experience=content)


def read_factor(folder, name, values):
    rows = [f"{at},motor,2024,0,{value}" for at, value in enumerate(values)]
    settings = f'[products.motor]\nfactors = ["{name}"]'
    return read(folder, settings, experience=lines(f"{YEAR_HEADER},{name}", *rows))


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("plate", [f"AB{at}" for at in range(200)], "'plate' differs for nearly every customer"),
        ("account_no", range(200), "'account_no' differs for nearly every customer"),
        ("street", [f"s{at // 2}" for at in range(2_002)], "'street' has 1,001 levels"),
    ],
    ids=range(3),
)
def test_a_factor_that_is_an_id_or_has_too_many_levels_is_refused(tmp_path, name, values, message):
    with pytest.raises(ConfigError, match=message):
        read_factor(tmp_path, name, values)


def test_a_word_among_amounts_does_not_make_them_levels(tmp_path):
    result = read_factor(tmp_path, "sum_insured", [*["unknown"] * 200, *range(2_000)])
    assert len(set(result.values("yearly_experience", "factor:sum_insured"))) == 2_001


def test_postcodes_are_no_levels_where_zones_replace_them(tmp_path):
    rows = lines(f"{YEAR_HEADER},postcode", *(f"{at},motor,2024,0,{at}" for at in range(1_001)))
    settings = '[products.motor]\nfactors = ["postcode"]\n'
    with pytest.raises(ConfigError, match="1,001 levels"):
        read(tmp_path, settings, experience=rows)
    result = read(tmp_path, settings + "[territories]\nenabled = true")
    assert len(result.values("yearly_experience", "factor:postcode")) == 1_001


def test_an_amount_may_differ_for_every_customer(tmp_path):
    result = read_factor(tmp_path, "sum_insured", range(6_000))
    assert len(set(result.values("yearly_experience", "factor:sum_insured"))) == 6_000


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap is set with Linux's RLIMIT_DATA")
@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("experience.xlsx", sparse_workbook, "the limit is 20,000,000 cells"),
        ("experience.xlsx", swollen_workbook, "unpacks to 501 MB"),
        ("experience.csv.gz", lambda: endless_rows(gzip.compress), "max_unpacked_ratio"),
        ("experience.csv.xz", lambda: endless_rows(lzma.compress), "max_unpacked_ratio"),
        ("experience.parquet", lambda: swollen_parquet(2 * 10**7, 1), "max_unpacked_ratio"),
    ],
)
def test_a_small_file_that_would_fill_the_memory_is_refused_under_a_cap(
    tmp_path, name, make, message
):
    project(tmp_path, files={name: make()})
    capped = (
        "import resource; resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31));"
        "from crosscred.pipelines.cli import main; main()"
    )
    command = [sys.executable, "-c", capped, "check", "--project", tmp_path]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 1
    assert message in result.stderr
    assert "Traceback" not in result.stderr
