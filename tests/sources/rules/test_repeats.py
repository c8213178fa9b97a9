"""A refusal for repeated or overlapping rows gives the lines that would explain them."""

import pytest

from crosscred.core import CrosscredError
from support.extracts import NO_CLAIMS, ONE_TERM, TERM_HEADER, day, lines, read, read_terms

pytestmark = pytest.mark.slow

YEAR = "A,P1,motor,2024-01-01,2024-12-31"


def first_lines(message):
    """The first indented block of a message."""
    block = message.split(":\n    ")[1].split("\nIf ")[0]
    return "\n".join(line.strip() for line in block.splitlines())


@pytest.mark.parametrize(
    ("header", "cells", "premiums"),
    [
        ("Vehicle No", ("1", "2"), [100, 150]),
        ("TransEffDate", ("2024-01-01", "2024-06-01"), [100, 150]),
        ("as_of", ("2024-11-30", "2024-12-31"), [100, 150]),
        ("posted_on", ("2024-01-01", "2024-06-01"), [150]),
    ],
)
def test_the_lines_of_a_refusal_mend_it(tmp_path, header, cells, premiums):
    rows = [
        f"{YEAR},100,{cells[0]}",
        f"{YEAR},150,{cells[1]}",
        f"B,P2,motor,2024-01-01,,,{cells[1]}",
    ]
    policies = lines(f"{TERM_HEADER},premium,{header}", *rows)
    pasted = first_lines(read_terms(tmp_path, policies).messages("error"))
    result = read_terms(tmp_path, policies, pasted)
    assert result.values("policies", "premium") == [*premiums, None]


def test_snapshots_without_terms_are_named_where_the_columns_are_missed(tmp_path):
    policies = lines("customer_id,policy_id,product,Extract Date", "A,P1,motor,2024-12-31")
    with pytest.raises(CrosscredError) as refusal:
        read_terms(tmp_path, policies)
    result = read_terms(tmp_path, policies, first_lines(str(refusal.value)))
    assert result.values("policies", "customer_id") == ["A"]


def test_payments_are_named_with_their_date(tmp_path):
    rows = ["1,P1,2024-01-05,10,2024-02-01", "1,P1,2024-01-05,20,2024-03-01"]
    tables = {
        "policies": ONE_TERM,
        "claims": lines("claim_id,policy_id,loss_date,amount,paid_on", *rows),
    }
    pasted = first_lines(read(tmp_path, **tables).messages("error"))
    assert read(tmp_path, pasted, **tables).values("valuations", "amount") == [10, 30]


def test_without_a_telling_header_every_way_is_named(tmp_path):
    message = read_terms(tmp_path, lines(TERM_HEADER, YEAR, YEAR)).messages("error")
    for key in ('item_id = "<its header>"', 'layout = "transactions"', 'layout = "snapshots"'):
        assert key in message


@pytest.mark.parametrize(
    ("vin", "keys", "is_alert"),
    [("y", "", True), ("x", "", False), ("y", 'ignore = ["vin"]', False)],
)
def test_a_few_repeats_that_a_column_would_explain_raise_an_alert(tmp_path, vin, keys, is_alert):
    policies = lines(f"{TERM_HEADER},vin", f"{YEAR},x", f"{YEAR},{vin}")
    result = read_terms(
        tmp_path, policies, f"[validation]\nmax_rejected = 1\n[[sources.policies]]\n{keys}"
    )
    assert ('item_id = "vin"' in result.messages("warning")) == is_alert


def test_bookings_do_not_hide_transactions_that_are_read_as_terms(tmp_path):
    rows = [f"{YEAR},2024-01-01,2024-01-01", f"{YEAR},2024-06-01,2024-06-01"]
    result = read_terms(tmp_path, lines(f"{TERM_HEADER},booking_date,effective_date", *rows))
    assert 'layout = "transactions"' in result.messages("error")


def test_a_term_without_an_item_may_not_overlap_one_with(tmp_path):
    rows = [f"{YEAR},a", "A,P1,motor,2024-12-31,,", "A,P1,motor,2023-01-01,2023-12-31,"]
    result = read(tmp_path, policies=lines(f"{TERM_HEADER},item_id", *rows), claims=NO_CLAIMS)
    assert result.rejected("row_number", "column_name") == [(3, "item_id")]


def test_a_column_that_tells_the_rows_apart_is_named_whatever_its_header(tmp_path):
    policies = lines(f"{TERM_HEADER},agent,ptlf", f"{YEAR},7,1", f"{YEAR},7,2")
    assert 'item_id = "ptlf"' in read_terms(tmp_path, policies).messages("error")


def test_the_lines_for_transactions_name_the_cancellations(tmp_path):
    rows = [
        f"{YEAR},New,2024-01-01",
        f"{YEAR},Cancelled,2024-06-01",
        "B,P2,a,2024-01-01,,New,2024-01-01",
    ]
    policies = lines(f"{TERM_HEADER},type,effective_date", *rows)
    pasted = first_lines(read_terms(tmp_path, policies).messages("error"))
    assert read_terms(tmp_path, policies, pasted).values("policies", "end_date")[0] == day(
        "2024-05-31"
    )
