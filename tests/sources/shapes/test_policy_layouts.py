"""Each layout of policies, on rows that are worked out by hand."""

import pytest

from crosscred.core import CrosscredError
from support.extracts import NO_CLAIMS, TERM_HEADER, lines, read, read_terms

pytestmark = pytest.mark.slow

TRANSACTIONS = (
    '[[sources.policies]]\nlayout = "transactions"\ncancelled_when = { kind = ["CAN"] }\n'
)
SNAPSHOTS = '[[sources.policies]]\nlayout = "snapshots"\n'
YEAR = "A,P1,motor,2024-01-01,2024-12-31"
OTHER = "Z,P9,motor,2024-01-01,"


def cover(result, *columns):
    """Customer A's stretches, with their days as month-day."""
    rows = result.values("policies", "customer_id", "start_date", "end_date", *columns)
    return [
        (f"{start:%m-%d}", end and f"{end:%m-%d}", *rest)
        for customer, start, end, *rest in rows
        if customer == "A"
    ]


def names(result):
    return [finding.check_name for finding in result.findings]


def read_moves(folder, *moves, settings="", month="2024-12"):
    """Each move is kind, effective_date, premium, booking_date and item_id, as far as it goes."""
    header = f"{TERM_HEADER},kind,effective_date,premium,booking_date,item_id"
    rows = [f"{YEAR},{move}{',' * (4 - move.count(','))}" for move in moves]
    policies = lines(header, *rows, f"{OTHER},NEW,2024-01-01,1,,")
    return read_terms(folder, policies, TRANSACTIONS + settings, month)


@pytest.mark.parametrize(
    ("moves", "expected"),
    [
        (["MTA,2024-04-01,150"], [("01-01", "03-31", 100), ("04-01", "12-31", 150)]),
        (["MTA,2024-04-01,", "MTA,2024-05-01,100"], [("01-01", "12-31", 100)]),
        (["MTA,2024-01-01,150"], [("01-01", "12-31", 150)]),
        (["CAN,2024-07-01,-50"], [("01-01", "06-30", 100)]),
        (["CAN,2024-01-01,-100"], []),
        (["CAN,2023-12-20,-100"], []),
        (["CAN,2025-01-01,0"], [("01-01", "12-31", 100)]),
        (["CAN,2024-07-01", "Reinstated,2024-07-01"], [("01-01", "12-31", 100)]),
        (["CAN,2024-07-01", "X,2024-08-01,90"], [("01-01", "06-30", 100), ("08-01", "12-31", 90)]),
        (["CAN,2024-07-01", "Endorsement,2024-08-01,90"], [("01-01", "06-30", 100)]),
        (["CAN,2024-07-01", "X,2024-07-01,90"], [("01-01", "06-30", 100)]),
        (["CAN,2024-07-01,,2024-09-01", "X,2024-08-01,90,2024-08-01"], [("01-01", "06-30", 100)]),
        (["CAN,2024-07-01,,2024-07-01", "X,2024-07-01,100,2024-07-02"], [("01-01", "12-31", 100)]),
    ],
)
def test_each_day_has_the_latest_transaction_in_effect(tmp_path, moves, expected):
    result = read_moves(tmp_path, *moves, "NEW,2023-12-15,100")
    assert cover(result, "premium") == expected
    assert result.rejected() == []


def test_only_the_named_rows_reinstate_where_the_settings_name_any(tmp_path):
    moves = ["NEW,2024-01-01", "CAN,2024-03-01", "X,2024-04-01", "R,2024-05-01"]
    result = read_moves(tmp_path, *moves, settings='reinstated_when = { kind = ["R"] }')
    assert cover(result) == [("01-01", "02-29"), ("05-01", "12-31")]
    assert "1 leave the cover cancelled" in result.messages("assumption")
    assert result.values("source_summary", "rows_in", "rows_accepted") == [(5, 5)]


def test_a_cancellation_and_a_reinstatement_without_an_item_apply_to_all_items(tmp_path):
    moves = [
        "NEW,2024-01-01,100,,a",
        "NEW,2024-01-01,200,,b",
        "CAN,2024-03-01",
        "REIN,2024-05-01,300",
    ]
    result = read_moves(tmp_path, *moves)
    assert cover(result, "item_id", "premium") == [
        ("01-01", "02-29", "a", 100),
        ("01-01", "02-29", "b", 200),
        ("05-01", "12-31", "a", 100),
        ("05-01", "12-31", "b", 200),
    ]
    assert result.values("source_summary", "rows_in") == [5]


def test_the_file_decides_between_transactions_that_nothing_else_orders(tmp_path):
    result = read_moves(tmp_path, "X,2024-01-01,200", "X,2024-01-01,100")
    assert cover(result, "premium") == [("01-01", "12-31", 100)]
    assert names(result) == ["transactions_of_one_day"]


@pytest.mark.parametrize(
    ("header", "starts"),
    [("note", ("", "", "")), ("start_date", ("2024-01-01", "", "2024-09-01"))],
)
def test_a_transaction_without_its_terms_start_joins_the_running_term(tmp_path, header, starts):
    moves = ["NEW,2024-01-01,2024-12-31,100", "X,2024-04-01,,150", "CAN,2024-09-01,2024-09-01,"]
    policies = lines(
        f"customer_id,policy_id,product,kind,effective_date,end_date,premium,{header}",
        *(f"A,P1,motor,{move},{start}" for move, start in zip(moves, starts, strict=True)),
    )
    result = read_terms(tmp_path, policies + "Z,P9,motor,NEW,2024-01-01,,1,\n", TRANSACTIONS)
    assert cover(result, "premium") == [("01-01", "03-31", 100), ("04-01", "08-31", 150)]


@pytest.mark.parametrize(("month", "end"), [("2024-08", "12-31"), ("2024-09", "06-30")])
def test_a_backdated_cancellation_counts_from_its_booking(tmp_path, month, end):
    moves = read_moves(tmp_path, "NEW,2024-01-01", "CAN,2024-07-01,,2024-09-05", month=month)
    versions = lines(
        f"{TERM_HEADER},booking_date,cancel_date",
        f"{YEAR},2024-01-01,",
        f"{YEAR},2024-09-05,2024-07-01",
        f"{OTHER},,",
    )
    assert cover(moves) == cover(read_terms(tmp_path, versions, month=month)) == [("01-01", end)]


def test_the_day_of_the_export_is_no_booking_date(tmp_path):
    rows = [f"A,P{number},motor,2024-01-01,,2025-01-03" for number in range(30)]
    result = read_terms(tmp_path, lines(f"{TERM_HEADER},booking_date", *rows))
    assert len(cover(result)) == 30
    assert names(result) == ["unread_column"]


@pytest.mark.parametrize(
    ("cancelled", "expected"),
    [
        (["2024-07-01"], [("01-01", "06-30")]),
        (["2024-01-01"], []),
        (["2025-03-01"], [("01-01", "12-31")]),
        (["9999-12-31"], [("01-01", "12-31")]),
        (["", "2024-07-01"], [("01-01", "06-30")]),
    ],
)
def test_cover_ends_before_its_cancel_date(tmp_path, cancelled, expected):
    rows = [f"{YEAR},{day}" for day in cancelled]
    result = read_terms(tmp_path, lines(f"{TERM_HEADER},cancel_date", *rows, f"{OTHER},"))
    assert cover(result) == expected
    assert "unread_column" not in names(result)


def test_a_bad_cell_rejects_its_row_only_where_the_settings_name_the_column(tmp_path):
    policies = lines(f"{TERM_HEADER},cancel_date", f"{YEAR},soon", f"{OTHER},")
    assert names(read_terms(tmp_path, policies)) == ["unread_column"]
    named = '[[sources.policies]]\ncolumns = { cancel_date = "cancel_date" }'
    assert read_terms(tmp_path, policies, named).rejected("column_name") == ["cancel_date"]


def test_a_flat_cancellation_is_no_cover_and_no_fault(tmp_path):
    result = read_terms(tmp_path, lines(TERM_HEADER, "A,P1,motor,2024-01-01,2023-12-31", YEAR))
    assert cover(result) == [("01-01", "12-31")]
    assert names(result) == ["flat_cancellations"]
    assert result.values("source_summary", "rows_in", "rows_accepted") == [(2, 2)]


def test_terms_do_not_read_the_dates_of_other_layouts(tmp_path):
    policies = lines(f"{TERM_HEADER},effective_date,snapshot_date", f"{YEAR},2030-01-01,x")
    assert cover(read_terms(tmp_path, policies)) == [("01-01", "12-31")]


def read_snapshots(folder, days, held, month="2024-12"):
    """Z is in every snapshot, and A in those that `held` gives a premium."""
    rows = [f"A,P1,motor,2024-{day},{premium}" for day, premium in held.items()]
    rows += [f"Z,P9,motor,2024-{day},1" for day in days]
    header = "customer_id,policy_id,product,snapshot_date,premium"
    return read_terms(folder, lines(header, *rows), SNAPSHOTS, month)


def test_a_snapshot_is_cover_since_the_one_before(tmp_path):
    days = ["02-29", "03-31", "04-30", "05-31", "06-30", "07-31"]
    held = {"02-29": 10, "03-31": 10, "04-30": 20, "06-30": 20, "07-31": 30}
    result = read_snapshots(tmp_path, days, held, "2024-06")
    assert cover(result, "premium") == [
        ("02-01", "03-31", 10),
        ("04-01", "04-30", 20),
        ("06-01", None, 20),
    ]
    assert result.findings == []
    assert result.values("source_summary", "rows_in", "rows_accepted") == [(9, 9)]


def test_the_latest_snapshot_holds_until_the_next_is_due(tmp_path):
    days = ["03-31", "06-30"]
    result = read_snapshots(tmp_path, days, dict.fromkeys(days, 10), "2024-08")
    assert cover(result) == [("01-01", None)]
    assert "still in force on 2024-08-31" in result.messages("assumption")
    with pytest.raises(CrosscredError, match="No customer is active on 2024-09-30"):
        read_snapshots(tmp_path, days, {}, "2024-09")


def test_a_missing_snapshot_is_named(tmp_path):
    result = read_snapshots(tmp_path, ["01-31", "02-29", "04-30"], {"04-30": 1}, "2024-04")
    assert cover(result) == [("03-01", None)]
    assert "missing after 2024-02-29" in result.messages("assumption")


def test_a_renewal_between_two_snapshots_leaves_no_gap(tmp_path):
    header = f"{TERM_HEADER},snapshot_date"
    files = {
        "policies_1.csv": lines(header, "A,P1,motor,2024-01-10,2024-02-14,2024-01-31"),
        "policies_2.csv": lines(header, *["A,P1,motor,2024-02-15,2024-11-14,2024-02-29"] * 2),
    }
    settings = SNAPSHOTS + 'path = "data/policies_*.csv"'
    result = read(tmp_path, settings, files, "2024-02", claims=NO_CLAIMS)
    assert cover(result) == [("01-10", "02-14"), ("02-15", "11-14")]
    assert result.rejected("reason") == ["The row repeats another row, which is used."]


def test_sources_in_three_layouts_make_one_table(tmp_path):
    files = {
        "a.csv": lines(TERM_HEADER, "A,P1,motor,2024-01-01,2024-03-31"),
        "b.csv": lines(
            f"{TERM_HEADER},kind,effective_date",
            "A,P1,motor,2024-04-01,,NEW,2024-04-01",
            "A,P1,motor,2024-04-01,,CAN,2024-12-01",
        ),
        "c.csv": lines("customer_id,policy_id,product,snapshot_date", "A,P1,motor,2024-12-31"),
    }
    settings = (
        f'[[sources.policies]]\npath = "data/a.csv"\n{TRANSACTIONS}path = "data/b.csv"\n'
        f'{SNAPSHOTS}path = "data/c.csv"'
    )
    result = read(tmp_path, settings, files, claims=NO_CLAIMS)
    assert cover(result) == [("01-01", "03-31"), ("04-01", "11-30"), ("12-01", None)]
    assert result.values("source_summary", "rows_accepted") == [1, 2, 1]


@pytest.mark.parametrize(
    ("basis", "end", "annual"),
    [
        ("monthly", "2024-12-31", 1200),
        ("written", "2024-12-31", 100),
        ("written", "2025-12-31", 50),
        ("written", "2024-01-30", 100 * 365.25 / 30),
        ("written", "", 100),
    ],
)
def test_a_premium_is_made_annual_before_the_term_is_cancelled(tmp_path, basis, end, annual):
    policies = lines(
        f"{TERM_HEADER},premium,cancel_date", f"A,P1,motor,2024-01-01,{end},100,2024-01-20"
    )
    result = read_terms(
        tmp_path, policies + f"{OTHER},,\n", f'[[sources.policies]]\npremium_basis = "{basis}"'
    )
    assert result.values("policies", "premium")[0] == pytest.approx(annual)
    assert ("written_without_term" in names(result)) == (not end)


def test_a_years_written_premium_is_for_its_exposure(tmp_path):
    experience = "customer_id,product,year,claim_count,exposure,premium\nA,motor,2024,0,0.25,100\n"
    result = read(
        tmp_path, '[[sources.experience]]\npremium_basis = "written"', experience=experience
    )
    assert result.values("yearly_experience", "premium") == [400]


def wide(column, keys=""):
    return "".join(
        f'[[sources.policies]]\npath = "data/policies.csv"\nproduct = "{name}"\n'
        f'columns = {{ {column} = "{name}" }}\n{keys}\n'
        for name in ("motor", "home")
    )


def test_a_product_is_held_where_its_own_column_is_filled(tmp_path):
    rows = ["A,P1,2024-01-01,,100,", "B,P2,2024-01-01,,0,70", "C,P3,2024-01-01,,,"]
    policies = lines("customer_id,policy_id,start_date,end_date,motor,home", *rows)
    result = read_terms(tmp_path, policies, wide("premium"))
    assert result.values("policies", "customer_id", "product") == [("A", "motor"), ("B", "home")]
    assert "1 policy with no premium" in result.messages("assumption")
    dated = lines("customer_id,policy_id,end_date,motor,home", "A,P1,,,2024-03-01")
    result = read_terms(tmp_path, dated, wide("start_date"))
    assert (cover(result, "product"), result.rejected()) == ([("03-01", None, "home")], [])


def test_a_transaction_may_drop_one_products_cover(tmp_path):
    rows = ["A,P1,,2024-01-01,100,70", "A,P1,,2024-06-01,100,"]
    policies = lines("customer_id,policy_id,end_date,effective_date,motor,home", *rows)
    result = read_terms(tmp_path, policies, wide("premium", 'layout = "transactions"'))
    assert cover(result, "product") == [("01-01", "05-31", "home"), ("01-01", None, "motor")]


@pytest.mark.parametrize(("kind", "is_alert"), [("can", False), ("CANCEL", True)])
def test_a_cancelled_when_that_fits_none_of_many_rows_raises_an_alert(tmp_path, kind, is_alert):
    result = read_moves(tmp_path, *["NEW,2024-01-01"] * 200, f"{kind},2024-06-01")
    assert ("no_cancellations" in names(result)) == is_alert


@pytest.mark.parametrize("mistyped", ["2024-12-13", "2014-12-31"])
def test_a_mistyped_snapshot_date_cuts_nobodys_cover(tmp_path, mistyped):
    days = ("2024-11-30", "2024-12-31")
    rows = [f"{name},P{name},motor,{day}" for name in ["A", *range(100)] for day in days]
    policies = lines("customer_id,policy_id,product,snapshot_date", f"B,P,motor,{mistyped}", *rows)
    result = read_terms(tmp_path, policies, SNAPSHOTS)
    assert (cover(result), result.rejected()) == ([("11-01", None)], [2])
