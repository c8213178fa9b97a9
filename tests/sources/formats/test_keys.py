"""Lists of headers, `values`, `exclude`, `date_format`, `exposure_unit`, and the unused columns."""

import pytest

from crosscred import sources
from crosscred.config import Ingestion
from crosscred.core import ConfigError, DataError, Month
from crosscred.sources.formats import _others, _text
from support.extracts import (
    ONE_TERM,
    TERM_HEADER,
    YEAR_HEADER,
    day,
    lines,
    project,
    read,
    read_terms,
    workbook,
)

CLAIMS = "claim_id;policy_id;loss_date"
SUM = '[[sources.claims]]\ncolumns = { amount = ["paid", "reserve"] }'


def read_claims(folder, settings, *rows):
    return read(folder, settings, policies=ONE_TERM, claims=lines(*rows))


def test_a_list_adds_numbers_under_one_decimal_mark(tmp_path):
    pairs = ["1.000;234,5", "7;", ";", "-;(2)", "0,1;0,2", "5;abc"]
    rows = [f"S{at};P1;2024-01-01;{pair}" for at, pair in enumerate(pairs)]
    result = read_claims(tmp_path, SUM, f"{CLAIMS};Paid;Reserve", "L;P1;2030-01-01;1.5;1.5", *rows)
    assert result.values("claims", "amount") == [1234.5, 7, None, -2, 0.3]
    assert result.rejected("column_name", "value") == [("amount", "5 + abc")]


@pytest.mark.slow
def test_a_misspelt_code_under_exclude_leaves_the_column_in_doubt(tmp_path):
    rows = [f"S{at};P1;2024-01-01;{status}" for at, status in enumerate(["Open", "Declined"])]
    for code, is_in_doubt in (("Declind", True), ("Declined", False)):
        settings = f'[[sources.claims]]\nexclude = {{ status = "{code}" }}'
        result = read_claims(tmp_path, settings, f"{CLAIMS};status", *rows)
        assert ("unread_status" in [found.check_name for found in result.findings]) == is_in_doubt


def test_a_sum_keeps_a_workbooks_numbers_apart_from_its_text(tmp_path):
    rows = [[*CLAIMS.split(";"), "paid", "reserve"], ["S", "P1", day("2024-01-01"), 1.234, "2,5"]]
    result = read(tmp_path, SUM, {"claims.xlsx": workbook(Data=rows)}, policies=ONE_TERM)
    assert result.values("claims", "amount") == [3.734]


def test_a_list_joins_ids_without_making_two_alike(tmp_path):
    settings = '[[sources.experience]]\ncolumns = { customer_id = ["branch", "no"] }'
    ids = ["1,23", "12,3", "01,", ",", "NULL,NULL", "1,1.2E+17"]
    content = lines("branch,no,product,year,claim_count", *(f"{pair},a,2024,0" for pair in ids))
    result = read(tmp_path, settings, experience=content)
    assert result.values("yearly_experience", "customer_id") == ["01|", "12|3", "1|23"]
    assert result.rejected() == [5, 6, 7]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('columns = { amount = ["paid", "owed"] }', r"no column 'owed' \(for amount\)"),
        ('columns = { amount = ["paid", "paid"] }', "names a header twice"),
        ('columns = { loss_date = ["paid", "status"] }', "adds numbers and joins ids"),
        ('exclude = { statsu = ["x"] }', r"claims\[1\].exclude: .*Did you mean 'status'"),
        ('columns = { amount = "paid" }\nvalues = { paid = { a = 1 } }', "Did you mean 'amount'"),
    ],
)
def test_a_key_that_does_not_fit_the_file_is_refused(tmp_path, keys, message):
    with pytest.raises(ConfigError, match=message):
        read_claims(tmp_path, f"[[sources.claims]]\n{keys}", f"{CLAIMS};paid;status")


def test_values_stand_for_products_numbers_dates_and_levels(tmp_path):
    settings = """
        [products.motor]
        factors = ["zone"]
        [[sources.policies]]
        values.product = { "10" = "motor", MC = "motor" }
        values.premium = { free = 0.125 }
        values.end_date = { OPEN = "" }
        values.zone = { a = "city", A = "coast", "" = "other" }
    """
    rows = [
        "A;P1;10.0;2024-01-01;open;Free;a",
        "A;P2;mc;2024-01-01;;1.234;A",
        "A;P3;home;2024-01-01;;2,5;",
    ]
    header = f"{TERM_HEADER},premium,zone".replace(",", ";")
    result = read_terms(tmp_path, lines(header, *rows), settings)
    assert result.values("policies", "product", "end_date", "premium", "factor:zone") == [
        ("motor", None, 0.125, "city"),
        ("motor", None, 1234, "coast"),
        ("home", None, 2.5, "other"),
    ]


@pytest.mark.parametrize(
    ("header", "consents", "rejected"),
    [("no_marketing", [True, False, False], [5]), ("may_contact", [True, False, False, True], [])],
)
def test_a_code_that_values_leave_out_is_no_consent_in_a_renamed_column(
    tmp_path, header, consents, rejected
):
    settings = f"""
        [validation]
        consent_values = ["ok"]
        [[sources.customers]]
        columns = {{ may_contact = "{header}" }}
        values = {{ may_contact = {{ X = "no", "" = "yes" }} }}
    """
    customers = lines(f"customer_id,{header}", "A,", "B,x", "C,?", "D,OK")
    result = read(
        tmp_path, settings, experience=lines(YEAR_HEADER, "A,a,2024,0"), customers=customers
    )
    assert (result.values("customers", "may_contact"), result.rejected()) == (consents, rejected)


def test_excluded_rows_are_listed_and_have_no_say(tmp_path):
    result = read_claims(
        tmp_path,
        '[[sources.claims]]\nexclude = { status = ["Declined"], void = 1 }',
        f"{CLAIMS};amount;Status;void",
        "S1;P1;31/01/2024;1,5;Open;0",
        "S2;P1;01/31/2024;$1.5;DECLINED;0",
        "S3;P9;;£2;Open;1",
        "S4;P1;31/01/2030;1;Declined;0",
    )
    assert result.values("claims", "claim_id", "amount") == [("S1", 1.5)]
    assert result.rejected("row_number", "column_name", "value") == [
        (3, "status", "DECLINED"),
        (4, "void", "1"),
    ]
    assert result.values("source_summary", "rows_in", "rows_accepted")[0] == (3, 1)
    assert result.messages("error") == ""


@pytest.mark.parametrize(
    ("pattern", "start", "other"),
    [
        ("%d%m%Y", "1022024", "112024"),
        ("%Y%j", "2024032", "2024400"),
        ("%m/%d/%y", "02/01/24 13:00", "31/01/24"),
        ("%Y-%d-%m", "2024-01-02", "today"),
        ("%d de %B %Y, %Hh%M", "1 de February 2024, 09h30", "1 de"),
    ],
)
@pytest.mark.slow
def test_date_format_reads_its_dates_and_open_ends_and_no_others(tmp_path, pattern, start, other):
    content = lines(TERM_HEADER, f'A,P1,motor,"{start}",99999999', f'A,P2,motor,"{other}",')
    result = read_terms(tmp_path, content, f'[[sources.policies]]\ndate_format = "{pattern}"')
    assert result.values("policies", "start_date", "end_date") == [(day("2024-02-01"), None)]
    assert result.rejected("value") == [other]


@pytest.mark.parametrize(("unit", "cell"), [("days", "182.625"), ("months", "6")])
def test_exposure_is_turned_into_years(tmp_path, unit, cell):
    settings = f'[[sources.experience]]\nexposure_unit = "{unit}"'
    result = read(
        tmp_path, settings, experience=lines(f"{YEAR_HEADER},exposure", f"1,a,2024,0,{cell}")
    )
    assert result.values("yearly_experience", "exposure") == [0.5]
    with pytest.raises(DataError, match="no column exposure"):
        read(tmp_path, settings, experience=lines(YEAR_HEADER, "1,a,2024,0"))


def test_unused_columns_are_kept_for_the_known_rows_up_to_a_number_of_values(tmp_path, monkeypatch):
    monkeypatch.setattr(_others, "MOST_VALUES", 2)
    monkeypatch.setattr(_text, "BLOCK_BYTES", 80)
    rows = [
        f"{at},a,{2024 + (at == 1)},0,{note},x"
        for at, note in enumerate(["u", "u", "", "v", "w", "u"])
    ]
    settings = '[[sources.experience]]\nignore = ["OLD_FLAG"]'
    loaded = project(tmp_path, settings, experience=lines(f"{YEAR_HEADER},note,Old flag", *rows))
    [reading] = sources.inspect(
        tmp_path, Ingestion.of(loaded.config), Month.parse("2024-12")
    ).readings
    [(header, cells)] = reading.others.items()
    assert (header, list(cells.spread(cells.spellings))) == ("note", ["u", "", "v", "…", "u"])
    assert list(reading.row_numbers) == [2, 4, 5, 6, 7]
