"""One book gives one result, however it is written, ordered or added to."""

import csv
import gzip
import io
import json
import random
from datetime import date, timedelta

import pytest

from support.extracts import lines, parquet, read, workbook
from support.sas import sas7bdat
from support.workbooks import ods, xls, xlsb, zipped

SETTINGS = '[products.motor]\nfactors = ["region", "power"]\n[products.home]\n'
IDS = ["007", "7", "NA", "1E5", "1234567890123456789", "Søren", "O'Neil, Jr", 'a"b']
SHOWN = ("policies", "claims", "customers", "contacts")


def make_book(draw):
    """Four tables as lists of dicts. A row of each shows the date order and the decimal mark."""
    book = {table: [] for table in SHOWN}
    for number, customer in enumerate(IDS):
        start = date(2022, draw.randint(1, 12), draw.randint(1, 28) if number else 25)
        product = ("motor", "home")[number % 2]
        for year in range(2):
            cents = draw.randint(1, 10**7) if number else 123456
            book["policies"].append(
                {
                    "customer_id": customer,
                    "policy_id": customer,
                    "product": product,
                    "start_date": start.replace(year=2022 + year),
                    "end_date": None if year else start.replace(year=2023) - timedelta(1),
                    "premium": draw.choice([None, cents / 100]) if number else cents / 100,
                    "power": draw.randint(1, 4000) / 2,
                }
            )
        loss = start + timedelta(draw.randint(0, 600) if number else 0)
        amount = draw.randint(-(10**5), 10**7) / 100 if number else -1234.56
        book["claims"].append(
            {"claim_id": f"0{number}", "policy_id": customer, "loss_date": loss, "amount": amount}
        )
        region, answer = draw.choice(["Nord", "Sjælland", "NA"]), draw.choice(["yes", "no"])
        book["customers"].append({"customer_id": customer, "region": region, "may_contact": answer})
        book["contacts"].append(
            {"customer_id": customer, "product": "home", "contact_date": start, "sold": answer}
        )
    return book


class Style:
    """One file's habits, drawn at random, or those of a clean file."""

    def __init__(self, draw=None):
        self.draw = draw
        self.dates = self.pick(
            "%Y-%m-%d", "%Y-%m-%d 13:45:00", "%d/%m/%Y", "%d.%m.%Y", "%m/%d/%Y", "%Y%m%d", "%d%b%Y"
        )
        self.marks = self.pick(
            ("", "."), (",", "."), (".", ","), ("", ","), ("\xa0", ","), ("'", ".")
        )
        self.money = self.pick("{}", "€{}", "{} kr")
        self.negative = self.pick("-{}", "({})")
        self.missing = self.pick("", "NA", "NULL", ".")
        self.open_end = self.pick(None, date(9999, 12, 31))
        self.padding = self.pick("{}", " {}  ")

    def pick(self, *options):
        return self.draw.choice(options) if self.draw else options[0]

    def text(self, column, value):
        value = value or self.open_end if column == "end_date" else value
        if value is None:
            return self.missing
        if isinstance(value, date):
            value = value.strftime(self.dates).upper()
        elif isinstance(value, float):
            marks = dict(zip(map(ord, ",."), self.marks, strict=True))
            digits = self.money.format(f"{abs(value):,.2f}".translate(marks))
            value = self.negative.format(digits) if value < 0 else digits
        elif column == "product":
            value = self.pick(value, value.upper(), value.title())
        return self.padding.format(value)

    def sheet(self, rows, cell):
        spell = self.pick(str, str.upper, lambda name: name.replace("_", " ").title())
        grid = [list(map(spell, rows[0])), *([cell(*pair) for pair in row.items()] for row in rows)]
        if self.pick(False, True):
            grid.insert(3, [])
            grid.append(["Total", *[""] * (len(rows[0]) - 1)])
        margin = self.pick([], [""])
        return self.pick([], [["Extract of 2025"], []]) + [margin + row for row in grid]

    def delimited(self, rows):
        separator, stream = self.pick(",", ";", "\t", "|"), io.StringIO()
        ending = self.pick("\n", "\r\n", "\r")
        stream.write(self.pick("", f"sep={separator}{ending}"))
        quoting = self.pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
        writer = csv.writer(stream, delimiter=separator, lineterminator=ending, quoting=quoting)
        writer.writerows(self.sheet(rows, self.text))
        return stream.getvalue().encode(self.pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))

    def excel_cell(self, column, value):
        if isinstance(value, date) and self.dates[1] in "dm":  # so that one shows the order
            return self.text(column, value)
        if isinstance(value, date):
            return self.pick(value, (value - date(1899, 12, 30)).days, self.text(column, value))
        return self.pick(value, self.text(column, value))

    def file(self, table, rows):
        columns = {name: [row[name] for row in rows] for name in rows[0]}
        suffix, write = self.pick(
            *[("csv", lambda: self.delimited(rows))] * 4,
            ("csv.gz", lambda: gzip.compress(self.delimited(rows))),
            *[("xlsx", lambda: workbook(Sheet=self.sheet(rows, self.excel_cell)))] * 2,
            ("zip", lambda: zipped({"export.csv": self.delimited(rows)})),
            ("xls", lambda: xls(Sheet=self.sheet(rows, self.excel_cell))),
            ("xlsb", lambda: xlsb(Sheet=self.sheet(rows, self.excel_cell))),
            ("ods", lambda: ods(Sheet=self.sheet(rows, self.excel_cell))),
            ("jsonl", lambda: lines(*(json.dumps(row, default=str) for row in rows))),
            ("parquet", lambda: parquet(**columns)),
            ("sas7bdat", lambda: sas7bdat(**columns)),
        )
        return f"{table}.{suffix}", write()


def read_book(folder, book, draw=None, month="2024-12", **more_files):
    files = dict(Style(draw).file(table, rows) for table, rows in book.items())
    return read(folder, SETTINGS, files | more_files, month)


@pytest.mark.parametrize("seed", range(30))
def test_any_mix_of_forms_and_any_order_gives_the_clean_result(tmp_path, seed):
    draw = random.Random(seed)
    book = make_book(draw)
    clean = read_book(tmp_path / "clean", book)
    shuffled = {table: draw.sample(rows, len(rows)) for table, rows in book.items()}
    messy = read_book(tmp_path / "messy", shuffled, draw)
    for table in SHOWN:
        assert messy.stored[table].to_pylist() == clean.stored[table].to_pylist()
    assert messy.findings == clean.findings
    assert clean.values("claims", "amount") == [row["amount"] for row in book["claims"]]


@pytest.mark.parametrize("seed", range(4))
def test_later_rows_change_nothing_even_if_they_are_bad(tmp_path, seed):
    book = make_book(random.Random(seed))
    book["claims"] = [row | {"report_date": None, "valuation_date": None} for row in book["claims"]]
    book["claims"].append(book["claims"][0] | {"claim_id": "early", "policy_id": "new"})
    book["customers"] = [row | {"valid_from": None} for row in book["customers"]]
    before = read_book(tmp_path / "before", book)

    later = date(2025, 1, 1)
    first = {table: rows[0] for table, rows in book.items()}
    for change in (
        {},
        {"policy_id": "new"},
        {"premium": "1,5"},
        {"power": "many"},
        {"product": "MOTOR"},
        {"product": "boat"},
    ):
        book["policies"].append(first["policies"] | {"start_date": later} | change)
    for change in (
        {"loss_date": later, "amount": "$5"},
        {"report_date": later, "loss_date": "?"},
        {"valuation_date": later, "amount": "€5"},
    ):
        book["claims"].append(first["claims"] | change)
    book["customers"] += [
        first["customers"] | {"valid_from": later, "region": region} for region in "ab"
    ]
    book["contacts"].append(first["contacts"] | {"contact_date": later, "sold": "perhaps"})
    after = read_book(tmp_path / "after", book)

    assert after.stored == before.stored
    assert after.findings == before.findings
    assert len(before.rejected()) == 1


def test_a_later_file_changes_nothing(tmp_path):
    settings = '[[sources.customers]]\npath = "data/c*.csv"'
    files = {
        "experience.csv": "customer_id,product,year,claim_count\n1,a,2024,0\n",
        "c1.csv": "customer_id\n1\n",
    }
    before = read(tmp_path, settings, files)
    after = read(
        tmp_path, settings, {"c2.csv": "customer_id,valid_from,may_contact\n1,2025-01-01,no\n"}
    )
    assert after.stored == before.stored


def test_the_order_of_faulty_rows_does_not_decide_which_are_kept(tmp_path):
    draw = random.Random(0)
    book = make_book(draw)
    terms, claims = book["policies"], book["claims"]
    terms += [terms[0], terms[2] | {"premium": 1.0}, terms[5] | {"start_date": date(2024, 6, 1)}]
    claims += [claims[2] | {"amount": -amount} for amount in (0.1, 0.2, 0.3, 1e6)]
    results = [
        read_book(tmp_path, {table: draw.sample(rows, len(rows)) for table, rows in book.items()})
        for _ in range(4)
    ]
    for result in results[1:]:
        assert all(result.stored[table] == results[0].stored[table] for table in SHOWN)
        assert result.findings == results[0].findings


def test_wisconsin_has_nine_rows_with_claims_but_no_exposure(tmp_path, public_data):
    settings = f"[sources]\nfolders = ['{public_data / 'wisconsin'}']"
    result = read(tmp_path, settings, month="2010-12")
    assert result.rejected("reason") == ["The row has claims but no exposure."] * 9
    assert len(result.values("customers", "customer_id")) == 1232
    assert result.messages("warning") == result.messages("error") == ""
