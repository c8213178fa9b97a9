import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crosscred import monitoring
from crosscred.core import Findings, Month
from support.monitored import Published, thresholds

JUNE = Month(2025, 6)


def contacts(first="2022-06-01", last="2025-06-30", a_day=2):
    """So many contacts on every day, in the order of their customers."""
    days = pd.date_range(first, last, unit="ms").repeat(a_day)
    ids = np.random.default_rng(0).permutation(len(days))
    rows = {"customer_id": [f"C{id_:05}" for id_ in ids], "product": "home", "contact_date": days}
    return pd.DataFrame(rows).sort_values("customer_id", ignore_index=True)


CONTACTS = contacts(last="2026-01-31")


def known(rows, month, column="contact_date"):
    return rows[rows[column] <= pd.Timestamp(month.last_day)]


def summary(tables, rejected=0):
    rows = [
        (name.removeprefix("yearly_"), len(table) + rejected, len(table), rejected)
        for name, table in tables.items()
        if len(table) + rejected
    ]
    return pd.DataFrame(rows, columns=["table_name", "rows_in", "rows_accepted", "rows_rejected"])


def judge(then, now, month=JUNE, apart=1, holders=(), rejected=0, read_then=None, **settings):
    """The messages for two sets of tables."""
    now = {name: rows[:0] for name, rows in then.items()} | now
    old = then | {"source_summary": summary(read_then or then)}
    delivery = monitoring.Delivery(
        month,
        now,
        summary(now, rejected),
        pd.Series(holders, dtype="str"),
        monitoring.CoolingOff(6),
    )
    findings = Findings()
    earlier = Published({month.shifted(-apart): old})
    monitoring.check_emptied(delivery, earlier, thresholds(**settings), findings)
    assert {(one.level, one.check_name) for one in findings} <= {("error", "emptied_source")}
    return " ".join(one.message for one in findings)


def judge_contacts(now, then=CONTACTS, month=JUNE, apart=1, **options):
    tables = ({"contacts": known(then, month.shifted(-apart))}, {"contacts": known(now, month)})
    return judge(*tables, month, apart, **options)


def since(day):
    return CONTACTS[CONTACTS["contact_date"] >= day]


def test_a_history_that_only_grew_passes_and_so_does_one_that_is_new():
    assert judge_contacts(CONTACTS) == judge_contacts(CONTACTS, then=CONTACTS[:0]) == ""


@pytest.mark.parametrize("apart", [0, 1, 5])
def test_an_emptied_table_is_named_with_its_rows_and_the_cure(apart):
    message = judge_contacts(CONTACTS[:0], apart=apart)
    days = (pd.Timestamp(JUNE.shifted(-apart).last_day) - pd.Timestamp("2022-05-31")).days
    assert f"The contacts table has no rows, and had {2 * days:,} in the release of" in message
    assert message.endswith("crosscred refresh --month 2025-06 --accept emptied_source")


@given(st.sampled_from(["customer_id", "contact_date"]), st.booleans(), st.floats(0.12, 0.99))
def test_a_file_that_lost_its_end_is_caught_in_whatever_order_it_was(column, is_rising, share):
    rows = known(CONTACTS, JUNE).sort_values(column, ascending=is_rising)
    assert judge_contacts(rows[: int((1 - share) * len(rows))])


def test_the_missing_rows_are_counted_although_new_ones_outnumber_them():
    then = known(CONTACTS, Month(2025, 5))
    now = pd.concat([then[:-100], contacts("2025-06-01", a_day=10)])
    assert "lacks 100 of the 2,192 rows (4.6%)" in judge_contacts(now)
    assert judge_contacts(now, max_lost_rows=0.05) == ""


def test_a_few_days_that_are_gone_are_named_however_small_their_share():
    now = CONTACTS[~CONTACTS["contact_date"].between("2025-05-20", "2025-05-25")]
    assert "Most of those from 2025-05-20 to 2025-05-25 are gone" in judge_contacts(now)


def test_scattered_corrections_new_ids_and_rows_that_are_now_rejected_pass():
    assert judge_contacts(CONTACTS[30:]) == ""
    assert judge_contacts(CONTACTS.assign(customer_id="X" + CONTACTS["customer_id"])) == ""
    assert judge_contacts(CONTACTS[300:], rejected=250) == ""


def test_forgotten_customers_are_not_missed():
    kept = known(CONTACTS[2000:], Month(2025, 5))
    assert judge({"contacts": kept}, {"contacts": kept}, read_then={"contacts": CONTACTS}) == ""


@pytest.mark.parametrize(
    ("first_then", "first_now", "month", "is_window"),
    [
        ("2024-06-01", "2024-07-01", JUNE, True),
        ("2024-04-01", "2024-07-01", JUNE, True),
        ("2023-01-01", "2024-01-01", Month(2026, 1), True),
        ("2023-01-01", "2024-01-01", JUNE, False),
        ("2025-03-01", "2025-04-01", JUNE, False),
    ],
    ids=["monthly", "quarterly", "calendar years", "a year in June", "within the cooling-off"],
)
def test_the_oldest_rows_may_leave_a_rolling_window(first_then, first_now, month, is_window):
    assert (judge_contacts(since(first_now), since(first_then), month) == "") == is_window


def test_a_window_hides_no_cut_and_may_go_with_new_ids():
    now, then = since("2024-07-01"), since("2024-06-01")
    assert "lacks" in judge_contacts(now[: -len(now) // 10], then)
    assert judge_contacts(now.assign(customer_id="X" + now["customer_id"]), then) == ""


def test_claims_may_leave_with_their_terms():
    loss = CONTACTS["contact_date"]
    into_term = pd.to_timedelta(np.random.default_rng(1).integers(0, 365, len(loss)), "D")
    claims = pd.DataFrame(
        {"claim_id": CONTACTS["customer_id"], "product": "home", "loss_date": loss}
    ).assign(report_date=loss, start_date=loss - into_term)
    then = known(claims[claims["start_date"] >= "2023-06-01"], Month(2025, 5), "loss_date")
    is_dropped = then["start_date"] < "2023-08-01"
    assert is_dropped.mean() > 0.05
    assert judge({"claims": then}, {"claims": then[~is_dropped]}) == ""
    assert "claims table lacks" in judge({"claims": then}, {"claims": then[is_dropped.sum() :]})


def test_one_product_of_a_bundle_that_is_gone_is_missed():
    home = CONTACTS.set_axis(["policy_id", "product", "start_date"], axis=1).assign(end_date=pd.NaT)
    then = pd.concat([home, home[:200].assign(product="travel")], ignore_index=True)
    assert "policies table lacks 200 of" in judge({"policies": then}, {"policies": home})


def test_customers_who_left_may_be_dropped_but_not_a_holders_later_row():
    ids = CONTACTS[["customer_id"]][:1000]
    holders = ids["customer_id"][:600]
    assert judge({"customers": ids}, {"customers": ids[:600]}, holders=holders) == ""
    then = pd.concat([ids, ids[:50]])
    assert "lacks 50 of the 650" in judge({"customers": then}, {"customers": ids}, holders=holders)


def test_a_yearly_table_may_drop_its_first_year_at_the_turn_or_give_way_to_policies():
    years = pd.DataFrame({"year": range(2020, 2026)})
    rows = CONTACTS[["customer_id", "product"]][:100].merge(years, how="cross")
    then, december = {"yearly_experience": rows.query("year < 2025")}, Month(2025, 12)
    assert judge(then, {"yearly_experience": rows.query("year > 2020")}, december) == ""
    assert "lacks 100" in judge(then, {"yearly_experience": rows.query("year != 2022")}, december)
    assert judge(then, {"policies": rows}) == ""


def test_outside_data_may_shrink_but_not_by_most_of_its_rows():
    assert judge({"areas": CONTACTS[:100]}, {"areas": CONTACTS[:50]}) == ""
    assert "only 49 rows, and had 100" in judge({"areas": CONTACTS[:100]}, {"areas": CONTACTS[:49]})
