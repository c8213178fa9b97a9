"""Each layout of claims, on rows that are worked out by hand."""

from collections import Counter
from dataclasses import replace

import pytest

from crosscred import sources
from crosscred.config import Ingestion
from crosscred.core import Findings, Month, factor_column
from support.extracts import ONE_TERM, TERM_HEADER, day, lines, project, read

pytestmark = pytest.mark.slow

HEADER = "claim_id,policy_id,loss_date,amount"
PAYMENTS = '[[sources.claims]]\nlayout = "payments"\n'
BOOK = lines(
    TERM_HEADER,
    "A,P1,motor,2020-01-01,",
    "A,P1,home,2020-01-01,",
    "B,P2,motor,2020-01-01,",
    "C,P3,motor,2020-01-01,",
)


def test_payments_add_up_to_each_days_valuation(tmp_path):
    paid = [(50, "02-01"), (50, "02-01"), ("", "03-01"), (-30, "04-01"), (999, "07-01")]
    rows = [f"1,P1,2024-01-05,{amount},2024-{on}" for amount, on in paid]
    claims = lines(f"{HEADER},valuation_date", *rows)
    result = read(tmp_path, PAYMENTS, month="2024-06", policies=ONE_TERM, claims=claims)
    assert result.values("valuations", "amount") == [100, 100, 70]
    assert result.values("claims", "amount") == [70]
    assert result.findings == []
    assert result.values("source_summary", "rows_in", "rows_accepted")[0] == (4, 4)


def test_a_payment_in_two_overlapping_extracts_counts_once(tmp_path):
    header, row = f"{HEADER},valuation_date", "1,P1,2024-01-05,10,2024-02-01"
    files = {"claims_1.csv": lines(header, row), "claims_2.csv": lines(header, row, row)}
    result = read(tmp_path, PAYMENTS + 'path = "data/claims_*"', files, policies=ONE_TERM)
    assert result.values("claims", "amount") == [20]
    assert result.rejected("source") == ["data/claims_2.csv"]


def test_rows_for_each_claimant_are_one_claim_on_each_product(tmp_path):
    cells = ["10,motor,glass", "30,motor,injury", "5,home,"]
    claims = lines(f"{HEADER},product,peril", *(f"1,P1,2024-01-05,{cell}" for cell in cells))
    result = read(tmp_path, PAYMENTS, policies=BOOK, claims=claims)
    assert result.values("claims", "product", "amount", "peril") == [
        ("home", 5, None),
        ("motor", 40, "injury"),
    ]


def test_a_later_valuation_may_correct_the_product(tmp_path):
    rows = ["1,P1,2024-01-05,10,motor,2024-02-01", "1,P1,2024-01-05,20,home,2024-03-01"]
    result = read(tmp_path, policies=BOOK, claims=lines(f"{HEADER},product,valuation_date", *rows))
    assert result.values("claims", "claim_id", "product", "amount") == [("1", "home", 20)]


def test_each_entry_numbers_its_own_claims_and_may_go_on_with_anothers(tmp_path):
    header = f"{HEADER},valuation_date"
    files = {
        "old.csv": lines(header, "1,P2,2024-01-05,10,2024-02-01", "2,P2,2024-01-06,1,2024-02-01"),
        "new.csv": lines(header, "1,P3,2024-01-05,20,2024-02-01", "2,P2,2024-01-06,2,2024-03-01"),
    }
    settings = "".join(f'[[sources.claims]]\npath = "data/{name}"\n' for name in files)
    result = read(tmp_path, settings, files, policies=BOOK)
    assert result.values("claims", "customer_id", "amount") == [("B", 10), ("C", 20), ("B", 2)]
    assert "they count as 2 claims" in result.messages("assumption")


@pytest.mark.parametrize(
    ("month", "amounts"), [("2024-01", []), ("2024-02", [100]), ("2024-06", [50])]
)
def test_a_claim_and_its_correction_count_from_their_bookings(tmp_path, month, amounts):
    booked = ["100,2024-02-01", "80,2024-05-01", "-30,2024-06-01"]
    claims = lines(f"{HEADER},booking_date", *(f"1,P1,2024-01-05,{cell}" for cell in booked))
    assert (
        read(tmp_path, month=month, policies=ONE_TERM, claims=claims).values("claims", "amount")
        == amounts
    )


def test_corrections_to_many_claims_may_be_payments(tmp_path):
    rows = [
        f"{claim},P1,2024-01-{claim + 1:02},10,2024-0{month}-01"
        for claim in range(20)
        for month in (2, 3)
    ]
    tables = {"policies": ONE_TERM, "claims": lines(f"{HEADER},booking_date", *rows)}
    assert 'layout = "payments"' in read(tmp_path, **tables).messages("warning")
    assert not read(tmp_path, '[[sources.claims]]\nlayout = "valuations"', **tables).messages(
        "warning"
    )
    assert read(tmp_path, PAYMENTS, **tables).values("claims", "amount") == [20] * 20


def test_a_claim_keeps_its_latest_known_peril_and_is_open_until_it_was_closed(tmp_path):
    rows = [
        "1,P1,2024-01-05,1,2024-02-01,theft,",
        "1,P1,2024-01-05,2,2024-03-01,GLASS,",
        "1,P1,2024-01-05,3,2024-04-01,,2024-04-01",
        "2,P1,2024-01-05,4,2024-04-01,glass,2025-01-01",
    ]
    claims = lines(f"{HEADER},valuation_date,peril,close_date", *rows)
    assert read(tmp_path, policies=ONE_TERM, claims=claims).values(
        "claims", "peril", "close_date"
    ) == [
        ("glass", day("2024-04-01")),
        ("glass", None),
    ]


def test_a_users_column_of_claims_is_read_there_and_nowhere_else(tmp_path):
    rows = ["1,P1,2024-01-05,1,2024-02-01,No", "1,P1,2024-01-05,2,2024-03-01,"]
    loaded = project(
        tmp_path,
        policies=lines(f"{TERM_HEADER},at_fault", "A,P1,motor,2020-01-01,,x"),
        claims=lines(f"{HEADER},valuation_date,at_fault", *rows),
    )
    settings = replace(
        Ingestion.of(loaded.config), columns={"key": ("at_fault",)}, tables={"key": ("claims",)}
    )
    tables = sources.read(tmp_path, settings, Month(2024, 12), Findings())
    assert tables.claims[factor_column("at_fault")].tolist() == ["No"]
    assert factor_column("at_fault") not in tables.policies


CARS = lines(
    f"{TERM_HEADER},item_id",
    "A,P1,motor,2020-01-01,,a",
    "A,P1,motor,2022-01-01,2022-12-31,b",
    "B,P2,motor,2020-01-01,,",
)


def test_a_claim_joins_the_item_that_it_names_or_the_one_in_force(tmp_path):
    cells = ["P1,2022-06-01,b", "P1,2023-06-01,", "P2,2022-06-01,roof", "P1,2023-06-01,b"]
    rows = [f"{number},{cell}" for number, cell in enumerate(cells)]
    result = read(
        tmp_path, policies=CARS, claims=lines("claim_id,policy_id,loss_date,item_id", *rows)
    )
    assert result.values("claims", "item_id", "start_date") == [
        ("b", day("2022-01-01")),
        ("a", day("2020-01-01")),
        (None, day("2020-01-01")),
    ]
    assert result.rejected("reason") == ["The loss falls outside the policy's cover."]


def test_claims_that_name_no_item_are_spread_over_those_in_force(tmp_path):
    rows = [f"{number},P1,2022-06-01,1" for number in range(400)]
    result = read(tmp_path, policies=CARS, claims=lines(HEADER, *rows))
    # Four standard deviations of a fair coin.
    assert Counter(result.values("claims", "item_id"))["a"] == pytest.approx(200, abs=40)
    assert "400 claims on a policy with several items" in result.messages("assumption")


def test_a_claim_on_an_excluded_policy_is_listed_and_no_fault(tmp_path):
    settings = '[[sources.policies]]\nexclude = { customer_id = ["B"] }'
    result = read(tmp_path, settings, policies=BOOK, claims=lines(HEADER, "1,P2,2024-01-05,1"))
    assert result.rejected("table_name") == ["claims", "policies"]
    assert [finding.check_name for finding in result.findings] == ["excluded_rows"] * 2


@pytest.mark.parametrize("dated_by", ["valuation_date", "booking_date"])
@pytest.mark.parametrize(
    ("month", "layout", "amounts"),
    [
        ("02", "valuations", [10]),
        ("03", "valuations", []),
        ("04", "valuations", [30]),
        ("03", "payments", [10]),
    ],
)
def test_a_claim_is_left_out_while_its_latest_valuation_is(
    tmp_path, dated_by, month, layout, amounts
):
    cells = ["10,2024-02-01,open", "0,2024-03-01,declined", "30,2024-04-01,reopened"]
    claims = lines(f"{HEADER},{dated_by},status", *(f"1,P1,2024-01-05,{cell}" for cell in cells))
    settings = f'[[sources.claims]]\nlayout = "{layout}"\nexclude = {{ status = ["declined"] }}'
    result = read(tmp_path, settings, month=f"2024-{month}", policies=ONE_TERM, claims=claims)
    assert (result.values("claims", "amount"), result.messages("error")) == (amounts, "")
