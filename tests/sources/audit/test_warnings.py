"""What could be misread in silence is rejected, or raises a warning."""

import pytest

from support.extracts import NO_CLAIMS, ONE_TERM, lines, project, read, workbook
from support.projects import run

CLAIM_HEADER = "claim_id,policy_id,loss_date"


def warned(result):
    return [finding.check_name for finding in result.findings if finding.level == "warning"]


def with_customers(folder, *rows):
    return read(folder, policies=ONE_TERM, claims=NO_CLAIMS, customers=lines(*rows))


def test_an_amount_under_another_name_raises_a_warning_and_a_strange_column_none(tmp_path):
    claims = lines(f"{CLAIM_HEADER},incurred,handler", "1,P1,2024-01-01,5,x")
    result = read(tmp_path, policies=ONE_TERM, claims=claims)
    assert warned(result) == ["unused_column"]
    assert 'amount = "incurred"' in result.messages("warning")


@pytest.mark.parametrize(
    ("other", "settings", "warnings"),
    [
        ("950", "", ["decimal_point_assumed"]),
        ("9.5", "", []),
        ("950", '[[sources.claims]]\ndecimal = "."', []),
    ],
)
def test_a_point_that_could_part_thousands_raises_a_warning(tmp_path, other, settings, warnings):
    claims = lines(f"{CLAIM_HEADER},amount", "1,P1,2024-01-01,1.234", f"2,P1,2024-01-02,{other}")
    result = read(tmp_path, settings, policies=ONE_TERM, claims=claims)
    assert result.values("claims", "amount")[0] == 1.234
    assert warned(result) == warnings


def test_a_placeholder_for_a_report_date_does_not_hide_the_claim(tmp_path):
    rows = ["1,P1,2024-01-01,9999-12-31", "2,P1,2025-01-01,9999-12-31"]
    result = read(tmp_path, policies=ONE_TERM, claims=lines(f"{CLAIM_HEADER},report_date", *rows))
    assert result.rejected("row_number", "column_name") == [(2, "report_date")]


def test_a_customer_named_like_a_total_stays_a_customer(tmp_path):
    result = with_customers(tmp_path, "customer_id,may_contact", "Total Oil,Y", "Total,")
    assert result.values("customers", "customer_id") == ["Total Oil"]
    assert result.rejected() == [3]


def test_check_names_the_files_and_sheets_that_it_does_not_read(tmp_path):
    book = workbook(First=[CLAIM_HEADER.split(",")], Second=[["2", "P1", "2024-01-01"]], Third=[])
    project(tmp_path, files={"claims.xlsx": book, "claims_2.csv": NO_CLAIMS}, policies=ONE_TERM)
    shown = run("check", "--project", tmp_path, "--month", "2024-12").out
    assert "not read: 'Second'\n" in shown
    assert "Beside the sources, and not read: claims_2.csv\n" in shown
