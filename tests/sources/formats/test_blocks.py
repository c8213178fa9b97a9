"""Text that is read a block at a time: its blocks' ends, pasted exports and cut-off files."""

import csv
import io
import json
import random

import pytest

from crosscred.config import Source
from crosscred.core import DataError
from crosscred.schema import INPUTS
from crosscred.sources.formats import _text
from crosscred.sources.formats._extract import Extract
from crosscred.sources.formats._origins import Origin
from crosscred.sources.formats._request import Request
from support.extracts import YEAR_HEADER, lines, read, workbook

HEADER = ["claim_id", "policy_id", "amount", "loss_date"]
ROWS = [[f"S{at:03}", f"P{at % 7}", f"{at}.50", f"2024-01-{at + 1:02}"] for at in range(20)]
WIDTHS = {"claim_id": 5, "policy_id": 3, "amount": 6, "loss_date": 10}
FORMS = {
    "csv": lines(*map(",".join, [HEADER, *ROWS])),
    "quoted": lines(*('"' + '","'.join(row) + '"' for row in [HEADER, *ROWS])),
    "json": lines(*(json.dumps(dict(zip(HEADER, row, strict=True))) for row in ROWS)),
    "fixed": lines(*("".join(map(str.ljust, row, WIDTHS.values())) for row in ROWS)),
}


def extract(folder, content, **keys):
    (folder / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
    request = Request(INPUTS["claims"], Source(**keys))
    return Extract.read(Origin("file", folder / "file"), request, folder)


def texts(cells):
    return list(cells.spread(cells.spellings))


@pytest.mark.parametrize("seed", range(6))
def test_where_blocks_end_changes_no_cell_and_no_row_number(tmp_path, monkeypatch, seed):
    draw = random.Random(seed)
    notes = [draw.choice(["", "Århus €", 'a "b" c', "x\ny", "x\n\n\nø", "a,b"]) for _ in ROWS]
    rows = [[*HEADER, "note"], *([*row, note] for row, note in zip(ROWS, notes, strict=True))]
    csv.writer(stream := io.StringIO(), lineterminator="\n").writerows(rows)
    text = stream.getvalue().replace("\n", ["\n", "\r\n", "\r"][seed % 3])
    encoding = ["utf-8", "utf-16", "cp1252", "utf-8-sig", "utf-32", "utf-8"][seed]
    monkeypatch.setattr(_text, "BLOCK_BYTES", draw.randrange(7, 60))
    found = extract(tmp_path, text.encode(encoding))
    assert texts(found.others["note"]) == notes
    assert texts(found.columns["claim_id"]) == [row[0] for row in ROWS]
    starts = [2 + at + "".join(notes[:at]).count("\n") for at in range(len(ROWS))]
    assert list(found.row_numbers) == starts


@pytest.mark.parametrize("form", FORMS)
def test_a_file_that_ends_within_its_last_row_is_cut_off(tmp_path, monkeypatch, form):
    text, keys = FORMS[form], {"widths": WIDTHS} if form == "fixed" else {}
    last_row, length = text.count("\n"), len(text.splitlines()[-1])
    assert extract(tmp_path, text[:-1], **keys).cut_row is None
    for lost in (1, 4, 9, 13, length - 6, length - 1):
        assert extract(tmp_path, text[: -1 - lost], **keys).cut_row == last_row, lost


@pytest.mark.parametrize(
    "footer", ["(20 rows affected)", "Total,,200", "End of report", "EOF", "\x1a", "S9,P1,x,soon"]
)
def test_a_footer_or_a_whole_bad_row_without_a_line_end_is_no_cut(tmp_path, footer):
    assert extract(tmp_path, FORMS["csv"] + footer).cut_row is None


def test_a_cut_is_seen_through_select(tmp_path):
    assert extract(tmp_path, FORMS["csv"][:-14], select="select * from source").cut_row == 21


PASTED = [
    YEAR_HEADER.split(","),
    ["1", "motor", "2024", "2"],
    ["\ufeffClaim count", "Product", "Year", "Customer ID"],
    ["3", "motor", "2024", "4"],
    ["year", "customer_id", "claim_count", "product"],
    ["2023", "5", "6", "home"],
]


@pytest.mark.parametrize(
    "content", [lines(*map(",".join, PASTED)), workbook(Data=PASTED)], ids=["csv", "xlsx"]
)
def test_pasted_exports_each_keep_their_order_of_columns(tmp_path, monkeypatch, content):
    monkeypatch.setattr(_text, "BLOCK_BYTES", 50)
    result = read(tmp_path, experience=content)
    assert result.values("yearly_experience", "customer_id", "claim_count") == [
        ("1", 2),
        ("4", 3),
        ("5", 6),
    ]
    assert (result.rejected(), result.messages("error")) == ([3, 5], "")


@pytest.mark.parametrize(
    "header", ["claim_count,product,year,client", "year,product,customer_id", f"{YEAR_HEADER},dnc"]
)
def test_a_pasted_export_with_other_columns_is_refused(tmp_path, header):
    with pytest.raises(DataError, match="row 3: another export begins here"):
        read(tmp_path, experience=lines(YEAR_HEADER, "1,motor,2024,2", header))


def test_a_pasted_export_that_begins_within_a_line_is_refused(tmp_path):
    content = lines(YEAR_HEADER, "1,motor,2024,2claim_count,product,year,customer_id", "3,a,2024,4")
    with pytest.raises(DataError, match="row 2: another export begins in the middle"):
        read(tmp_path, experience=content)
