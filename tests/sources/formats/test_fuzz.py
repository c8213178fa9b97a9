"""Damaged files give rows or a clear error, and never a traceback."""

import contextlib
import io
import json
import random
import zipfile

import pytest

from crosscred.config import Source
from crosscred.core import CrosscredError
from crosscred.schema import INPUTS
from crosscred.sources._parsing import Context, parse_source
from crosscred.sources.formats import _opening, _text
from crosscred.sources.formats._extract import Extract
from crosscred.sources.formats._origins import Origin
from crosscred.sources.formats._request import Request
from support.extracts import day, lines, workbook
from support.workbooks import FAILED, ods, xls, xlsb, zipped

ROUNDS = 40
HEADER = ["claim_id", "policy_id", "loss_date", "amount", "note"]
ROWS = [[f"S{at}", "P1", f"2024-01-{at + 10}", f"{at}.5", ["", "Å, b"][at % 2]] for at in range(9)]
CSV = lines(
    *(",".join(f'"{cell}"' if "," in cell else cell for cell in row) for row in [HEADER, *ROWS])
)
WIDTHS = dict(zip(HEADER, [3, 3, 10, 5, 5], strict=True))
SHEET = [HEADER, *ROWS, ["S", 7, day("2024-01-01"), FAILED, 1.5]]
TEXTS = {
    "csv": (CSV, {}),
    "pasted": (
        CSV + lines(*(";".join(row[::-1]) for row in [HEADER, *ROWS[::2]])).replace(";", ","),
        {},
    ),
    "keys": (
        CSV,
        {
            "columns": {"amount": ["amount", "policy_id"], "claim_id": ["claim_id", "note"]},
            "values": {"amount": {"P1": "2"}},
            "exclude": {"note": [""]},
            "date_format": "%Y-%m-%d",
        },
    ),
    "select": (
        CSV,
        {"select": "select * replace (amount::double as amount) from source where note > ''"},
    ),
    "json": (lines(*(json.dumps(dict(zip(HEADER, row, strict=True))) for row in ROWS)), {}),
    "fixed": (
        lines(*("".join(map(str.ljust, row, WIDTHS.values())) for row in ROWS)),
        {"widths": WIDTHS},
    ),
}
PIECES = [
    *(bytes([byte]) for byte in b'",;\t|\n\r\0 -.{}[:\\9\xff\xc3\x1a'),
    *(b'""', b"\n\n", b"\xef\xbb\xbf", b"\xff\xfe", b"sep=", b"null", b"1e999", b"9" * 30),
    *(b"\\ud800", b"claim_id,amount", "２".encode(), b"99999999"),
]


def damage(content, draw):
    content = bytearray(content)
    for _ in range(draw.randint(1, 4)):
        at = draw.randrange(len(content) + 1)
        match draw.randrange(8):
            case 0:
                del content[at:]
            case 1:
                del content[at : at + draw.randrange(40)]
            case 2:
                content[at:at] = content[draw.randrange(at + 1) :][:60]
            case _:
                content[at : at + draw.randrange(2)] = draw.choice(PIECES)
    return bytes(content)


def damage_within(content, draw):
    """Damage to an archive itself would be caught by its checksums."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return damage(content, draw)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = draw.choice([name for name in members if "sheet" in name or "content" in name])
    return zipped(members | {name: damage(members[name], draw)})


def is_read(path, content, keys):
    """Whether there is a result, in which every row is accepted or has its problem listed."""
    path.write_bytes(content)
    request = Request(INPUTS["claims"], Source(**keys))
    context = Context(day("2024-12-31"), frozenset(), ("y",))
    try:
        extract = Extract.read(Origin("file", path), request, path.parent)
        [(rows, reading)] = parse_source(request, [extract], context)
    except CrosscredError as error:
        assert "file" in str(error)  # noqa: PT017
        return False
    assert len(set(extract.row_numbers)) == reading.rows
    assert len(rows.accepted) + len(rows.rejected) + reading.later_rows == reading.rows
    assert set(rows.problems["row_number"]) == set(rows.rejected["row_number"])
    return True


@pytest.mark.slow
@pytest.mark.parametrize("form", TEXTS)
def test_damaged_text_needs_no_catch_all(tmp_path, monkeypatch, form):
    monkeypatch.setattr(_opening, "refusing_damage", lambda _: contextlib.nullcontext())
    (text, keys), draw, outcomes = TEXTS[form], random.Random(form), set()
    for _ in range(ROUNDS):
        monkeypatch.setattr(_text, "BLOCK_BYTES", draw.choice([150, 2**20]))
        outcomes.add(is_read(tmp_path / "file", damage(text.encode(), draw), keys))
    assert outcomes == {True, False}


@pytest.mark.slow
@pytest.mark.parametrize("write", [workbook, xlsb, ods, xls])
def test_a_damaged_workbook_gives_rows_or_a_clear_error(tmp_path, write):
    content, draw = write(Data=SHEET), random.Random(write.__name__)
    assert is_read(tmp_path / "file", content, {})
    outcomes = {is_read(tmp_path / "file", damage_within(content, draw), {}) for _ in range(ROUNDS)}
    assert False in outcomes
