"""Numbers, dates, ids and factors."""

import pytest

from crosscred.core import DataError
from support.extracts import NO_CLAIMS, TERM_HEADER, YEAR_HEADER, day, lines, read, read_terms


def read_amounts(folder, cells, settings="", separator=";"):
    rows = [
        f'{at:03},motor,2024,1,"{{}}"'.replace(",", separator).format(cell)
        for at, cell in enumerate(cells)
    ]
    header = f"{YEAR_HEADER},claim_amount".replace(",", separator)
    return read(folder, settings, experience=lines(header, *rows))


def amounts(result):
    return result.values("yearly_experience", "claim_amount")


def read_starts(folder, cells, settings=""):
    rows = [f'A,P{at:02},motor,"{cell}",' for at, cell in enumerate(cells)]
    return read_terms(folder, lines(TERM_HEADER, *rows), settings)


@pytest.mark.parametrize(
    "spellings",
    [
        {"1234.5": 1234.5, "1,234.50": 1234.5, "1,234": 1234, "1.234": 1.234, ".5": 0.5, "+7": 7},
        {"1234,5": 1234.5, "1.234,50": 1234.5, "1.234": 1234, "1,234": 1.234, "1.234.567": 1234567},
        {"1 234,5": 1234.5, "1\xa0234": 1234, "1\u202f234\u202f567,25": 1234567.25},
        {
            "1'234.50": 1234.5,
            "1’234": 1234,
            "12,34,567.5": 1234567.5,
            "1.5E+03": 1500,
            "2e-3": 0.002,
        },
        {"$1,234.50": 1234.5, "-$5": -5, "$-5": -5, "($1,200.00)": -1200, "$ (5)": -5, "5 USD": 5},
        {"1.234,50 €": 1234.5, "€5": 5, "EUR 5": 5, "(5,5 €)": -5.5, "−5": -5, "5,5-": -5.5},
        {"kr. 1.234,-": 1234, "１２，５": 12.5, "5,25 kr": 5.25, "DKK 7": 7},
        {"NA": None, "NULL": None, ".": None, "": None, "n/a": None, "#N/A": None, "0": 0},
    ],
    ids=lambda spellings: next(iter(spellings)),
)
def test_numbers_are_read_as_they_were_meant(tmp_path, spellings):
    assert amounts(read_amounts(tmp_path, spellings)) == list(spellings.values())


def test_what_only_resembles_a_number_is_rejected(tmp_path):
    cells = [
        "1.5",
        "1.2.3",
        "12 34",
        "inf",
        "1e999",
        "5%",
        "--5",
        "(5",
        "0x10",
        "1_000",
        "- 5 -",
        "5 cows",
        "١٢",
    ]
    result = read_amounts(tmp_path, cells)
    assert (amounts(result), result.rejected("value")) == ([1.5], cells[1:])


@pytest.mark.parametrize(
    ("cell", "separator", "mark", "value"),
    [("1.234", ";", ",", 1234), ("1.234", "\t", ".", 1.234), ("1,234", ",", ".", 1234)],
)
def test_a_number_with_two_meanings_is_asked_about(tmp_path, cell, separator, mark, value):
    with pytest.raises(DataError, match=rf"row 3: claim_amount '{cell}'.*set decimal = "):
        read_amounts(tmp_path, ["950", cell], separator=separator)
    settings = f'[[sources.experience]]\ndecimal = "{mark}"'
    assert amounts(read_amounts(tmp_path, ["950", cell], settings, separator)) == [950, value]


def test_a_point_in_a_comma_separated_file_is_a_decimal_point(tmp_path):
    assert amounts(read_amounts(tmp_path, ["950", "1.234"], separator=",")) == [950, 1.234]


def test_another_column_can_show_the_decimal_mark(tmp_path):
    content = lines(
        "customer_id;product;year;claim_count;exposure;claim_amount", "1;a;2024;1;0,5;1.234"
    )
    assert amounts(read(tmp_path, experience=content)) == [1234]


def test_numbers_that_disagree_settle_nothing(tmp_path):
    with pytest.raises(DataError, match="do not settle"):
        read_amounts(tmp_path, ["1.5", "2,5", "1.234"])


def test_a_stray_decimal_comma_costs_only_its_row(tmp_path):
    result = read_amounts(tmp_path, ["1.234", "2,5", *["0.5"] * 20])
    assert (amounts(result)[0], result.rejected("value")) == (1.234, ["2,5"])


def test_two_currencies_in_a_column_are_refused(tmp_path):
    with pytest.raises(DataError, match=r"amounts in \$ and €"):
        read_amounts(tmp_path, ["$5", "5 EUR"])


def test_a_count_must_be_whole_and_a_year_a_year(tmp_path):
    rows = [
        "1,a,2024,2.0",
        "2,a,2024,1.5",
        "3,a,2024,1e30",
        "4,a,24,0",
        "5,a,1066,0",
        "6,a,2023.5,0",
    ]
    result = read(tmp_path, experience=lines(YEAR_HEADER, *rows))
    assert result.values("yearly_experience", "claim_count") == [2]
    assert result.rejected("value") == ["1.5", "1e30", "24", "1066", "2023.5"]


def test_dates_that_show_their_own_order_are_read(tmp_path):
    cells = [
        *("2024-01-31", "2024/1/31", "20240131", "31JAN2024", "31-Jan-24", "31 January 2024"),
        *("Jan 31, 2024", "2024-01-31 23:59:59.999", "2024-01-31T23:00:00Z", "31JAN2024:00:00:00"),
        *("2024-01-31T00:00:00+01:00", "1/31/2024 12:00:00 AM", "２０２４／０１／３１"),
    ]
    assert read_starts(tmp_path, cells).values("policies", "start_date") == [day("2024-01-31")] * 13


@pytest.mark.parametrize(
    ("witness", "meant"),
    [("31.01.2024", "2024-02-01"), ("01/31/2024", "2024-01-02"), ("1/31/24", "2024-01-02")],
)
def test_one_date_decides_the_order_of_all(tmp_path, witness, meant):
    result = read_starts(tmp_path, ["01/02/2024", witness])
    assert result.values("policies", "start_date") == [day(meant), day("2024-01-31")]


def test_the_order_carries_over_a_sources_files_and_columns(tmp_path):
    files = {
        "p1.csv": lines(TERM_HEADER, "A,P1,motor,01/02/2024,"),
        "p2.csv": lines(TERM_HEADER, "B,P2,motor,2024-01-01,31/12/9999"),
    }
    result = read(tmp_path, '[[sources.policies]]\npath = "data/p?.csv"', files, claims=NO_CLAIMS)
    assert result.values("policies", "start_date", "end_date")[0] == (day("2024-02-01"), None)


@pytest.mark.parametrize(
    ("cells", "message", "order", "meant"),
    [
        (
            ["01/01/2024", "01/02/2024"],
            "row 3: start_date '01/02/2024' can have",
            "month_first",
            ["2024-01-01", "2024-01-02"],
        ),
        (["31/01/2024", "01/31/2024"], "row 2.*day first, but.*row 3", "day_first", ["2024-01-31"]),
        (["24/01/31"], "which part is the year", "year_first", ["2024-01-31"]),
        (["31.01.99"], "which part is the year", "day_first", ["1999-01-31"]),
    ],
)
def test_an_order_that_is_in_doubt_is_asked_for(tmp_path, cells, message, order, meant):
    with pytest.raises(DataError, match=f"{message}.*set date_order = "):
        read_starts(tmp_path, cells)
    result = read_starts(tmp_path, cells, f'[[sources.policies]]\ndate_order = "{order}"')
    assert result.values("policies", "start_date") == [day(text) for text in meant]


def test_an_end_that_is_no_date_is_not_taken_for_in_force(tmp_path):
    bad = ["2024-02-30", "45657", "2024", "2024-12", "soon", "0024-01-01"]
    rows = [
        f"A,P{at},motor,2024-01-01,{end}" for at, end in enumerate(["", "NULL", "9999-12-31", *bad])
    ]
    result = read_terms(tmp_path, lines(TERM_HEADER, *rows))
    assert (result.values("policies", "end_date"), result.rejected("value")) == ([None] * 3, bad)


def test_ids_stay_as_they_are_written(tmp_path):
    ids = ["007", "100000", "1234567890123456788", "1234567890123456789", "1E5", "7", "NA", "na"]
    rows = [f"{customer},motor,2024,0" for customer in [*ids, "1.23457E+18", "NULL"]]
    result = read(tmp_path, experience=lines(YEAR_HEADER, *rows))
    assert result.values("yearly_experience", "customer_id") == ids
    assert result.rejected("value") == ["1.23457E+18", "NULL"]


@pytest.mark.parametrize(("settings", "name"), [("", "motor"), ("[products.MoToR]", "MoToR")])
def test_products_that_differ_only_in_case_are_one(tmp_path, settings, name):
    rows = ["1,MOTOR,2024,0", "2,Motor,2024,0", "3,motor,2024,0"]
    contacts = lines(
        "customer_id,product,contact_date,sold,channel", "4,moTOR,2024-01-01,Yes,PHONE"
    )
    result = read(
        tmp_path,
        settings + "\n[channels.phone]",
        experience=lines(YEAR_HEADER, *rows),
        contacts=contacts,
    )
    assert result.values("yearly_experience", "product") == [name] * 3
    assert result.values("contacts", "product", "channel", "sold") == [(name, "phone", True)]


@pytest.mark.parametrize(
    ("cells", "categorical", "kept"),
    [
        (["1.250,50", "3,0", "NA", "0,125"], False, ["1250.5", "3", None, "0.125"]),
        (["North", "NA", "NULL", "1,5"], False, ["North", "NA", None, "1,5"]),
        (["01", "1", "1,0", "2"], True, ["01", "1", "1", "2"]),
        (["1.1", "1.10"], True, ["1.1", "1.10"]),
        ([*["1"] * 20, "5+"], True, [*["1"] * 20, "5+"]),
        (["250.000", "1.250.000", "4８", "unknown"], False, ["250000", "1250000", "48", "unknown"]),
        (["NORD", "Nord", "a", "A"], False, ["Nord", "Nord", "a", "A"]),
        ([*["1"] * 20, "abc"], False, ["1"] * 20),
    ],
)
def test_a_factors_numbers_get_one_spelling_and_its_codes_keep_theirs(
    tmp_path, cells, categorical, kept
):
    rows = [f"{at:02};motor;2024;0;{cell};x" for at, cell in enumerate(cells)]
    settings = '[products.motor]\nfactors = ["group"]\n' + 'categorical = ["group"]' * categorical
    header = f"{YEAR_HEADER},Group,other".replace(",", ";")
    result = read(tmp_path, settings, experience=lines(header, *rows))
    assert result.values("yearly_experience", "factor:group") == kept
    assert "factor:other" not in result.stored["yearly_experience"].column_names


def test_an_accountants_dash_is_zero_in_an_amount(tmp_path):
    cells = ["-", " -   ", "–", "€ -", "- €", "-,-", "--", "1,5"]
    assert amounts(read_amounts(tmp_path, cells)) == [0] * 7 + [1.5]


def test_the_timestamps_of_databases_and_foreign_months_are_read(tmp_path):
    cells = [
        *("31-MAY-24 12.00.00.000000 AM", "31-MAY-24 11.59.59.000000000 PM EUROPE/LONDON"),
        *("2024-05-31-23.59.59.000000", "May 31 2024 12:00AM", "May 31 2024  1:00:00:000PM"),
        *("20240531235959", "20240531T120000Z", "2024-05-31 23:00:00.0000000 +02:00"),
        *("2024-05-31 00:00:00 CEST", "Friday, May 31, 2024", "1717113600000", "31. Mai 2024"),
        "31-maj-24",
    ]
    starts = read_starts(tmp_path, cells).values("policies", "start_date")
    assert starts == [day("2024-05-31")] * len(cells)


def test_a_legacy_placeholder_is_an_open_end_and_no_start(tmp_path):
    marks = [
        *("0", "00000000", "0000-00-00 00:00:00", "00.00.0000", "0001-01-01", "1753-01-01"),
        *("19000101", "01/01/1900", "01JAN1900", "1899-12-30", "-", "99999999", "9999-99-99"),
        *("99/99/9999", "99991231", "31-DEC-4712", "9999-12-31-24.00.00.000000"),
    ]
    rows = [f"A,P{at},motor,2024-01-01,{mark}" for at, mark in enumerate(marks)]
    rows += [f"A,Q{at},motor,{mark}," for at, mark in enumerate(marks)]
    result = read_terms(tmp_path, lines(TERM_HEADER, *rows))
    assert result.values("policies", "start_date", "end_date") == [(day("2024-01-01"), None)] * 17


def test_a_year_may_have_a_label_or_be_a_date(tmp_path):
    good = ["CY2023", "FY 2023", "ay-2023", "2023年", "2023-12-31", "01/02/2023", "31DEC2023"]
    bad = ["2023/24", "FY23", "01/02/23", "Q1 2023", "Jan 2023", "2023-13-01"]
    rows = [f"{at:02},a,{year},0" for at, year in enumerate(good + bad)]
    result = read(tmp_path, experience=lines(YEAR_HEADER, *rows))
    assert result.values("yearly_experience", "year") == [2023] * len(good)
    assert result.rejected("value") == bad


def test_a_column_of_dates_in_an_unknown_form_asks_for_its_format(tmp_path):
    result = read_starts(tmp_path, ["2024-01-01", *(f"2024{at:03}" for at in range(1, 9))])
    assert "set date_format" in result.messages("error")


def test_the_last_day_of_99_is_an_open_end_unless_the_term_can_have_ended_then(tmp_path):
    rows = ["A,P1,motor,01-JAN-24,31-DEC-99", "A,P2,motor,01-JAN-99,31-DEC-99"]
    result = read_terms(tmp_path, lines(TERM_HEADER, *rows))
    assert result.values("policies", "end_date") == [None, day("1999-12-31")]
