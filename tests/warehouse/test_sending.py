"""The record of what went out, on both warehouses."""

from datetime import UTC, datetime, timedelta

import pytest

from crosscred import warehouse as warehouses
from crosscred.core import ConfigError, DataError, Finding, Month
from crosscred.warehouse import _registry
from support.warehouses import rows, store

MAY, JUNE = Month(2026, 5), Month(2026, 6)


def campaign(warehouse, score, called, control="", **more):
    """Release May with offers to these one-letter customers."""
    customers = [*called, *control]
    offers = {
        "customer_id": customers,
        "product": ["motor"] * len(customers),
        "arm": ["contact"] * len(called) + ["control"] * len(control),
        "risk_profile": [score] * len(customers),
    } | {name: [value] * len(customers) for name, value in more.items()}
    tables = {
        "campaign": offers,
        "marts.campaign": offers,
        "marts.call_list": {"customer_id": list(called)},
        "risk_profiles": {"risk_profile": [score]},
    }
    versions = [store(warehouse, str(MAY), name, table) for name, table in tables.items()]
    return warehouse.publish(MAY, versions).release_id


def followed(warehouse, *columns):
    offers = warehouses.Earlier.than(JUNE, warehouse).sent.read(MAY, "campaign")
    return list(offers[["customer_id", *columns]].itertuples(index=False, name=None))


def test_an_export_is_recorded_with_its_time_and_its_offers(warehouse, monkeypatch):
    monkeypatch.setenv("LOGNAME", "analyst")
    first = campaign(warehouse, 0.5, "abc", control="xy")
    [event] = warehouses.record_export(warehouse, first, dropped=["b", "y"]).dispatches
    assert (event.kind, event.actor) == ("exported", "analyst")
    assert event.details == {"offers": 2, "dropped": 1}
    assert timedelta(0) <= datetime.now(UTC) - event.recorded_at < timedelta(minutes=10)
    assert followed(warehouse, "arm") == [("a", "contact"), ("c", "contact"), ("x", "control")]
    assert rows(warehouse, "select kind, release_id from registry.events") == [("exported", first)]


def test_a_sent_list_outlives_a_backfill_and_a_prune_until_it_is_unpinned(warehouse):
    first = campaign(warehouse, 0.5, "ab")
    warehouses.record_export(warehouse, first, dropped=["a"])
    second, _ = campaign(warehouse, 0.6, "bc"), campaign(warehouse, 0.7, "d")
    assert warehouses.prune(warehouse, keep=1)[0] == []
    assert warehouses.prune(warehouse, keep=0)[0] == [second]
    earlier = warehouses.Earlier.than(JUNE, warehouse)
    assert followed(warehouse, "risk_profile") == [("b", 0.5)]
    assert earlier.sent.read(MAY, "risk_profiles").squeeze() == 0.5
    assert earlier.read(MAY, "risk_profiles").squeeze() == 0.7

    warehouses.unpin(warehouse, first)
    assert followed(warehouse) == [("d",)]
    assert warehouses.Earlier.than(JUNE, warehouse).state != earlier.state
    assert warehouses.prune(warehouse, keep=0) == ([first], 5)
    assert [event.kind for event in warehouse.events(MAY)] == ["exported", "unpinned"]
    with pytest.raises(ConfigError, match="not on record as sent"):
        warehouses.unpin(warehouse, "2026-05")


def test_two_lists_of_one_month_count_each_offer_once_and_call_no_control(warehouse):
    first = campaign(warehouse, 0.5, "ab", control="xy")
    warehouses.pin(warehouse, first)
    second = campaign(warehouse, 0.6, "bcx", control="y", buyer_ratio=1.2)
    [warning] = warehouses.already_sent(warehouse, warehouse.release(MAY))
    assert f"already gone out: release {first}, pinned" in warning.message
    warehouses.record_export(warehouse, second)
    assert followed(warehouse, "arm", "risk_profile", "buyer_ratio") == [
        ("a", "contact", 0.5, 1.0),
        ("b", "contact", 0.5, 1.0),
        ("c", "contact", 0.6, 1.2),
        ("x", "contact", 0.6, 1.2),
        ("y", "control", 0.5, 1.0),
    ]


def test_a_later_export_or_pin_takes_back_nothing_and_brings_back_no_dropped_offer(warehouse):
    first = campaign(warehouse, 0.5, "abc")
    warehouses.record_export(warehouse, first, dropped=["a"])
    warehouses.record_export(warehouse, first, dropped=["a", "b"])
    pinned = warehouses.pin(warehouse, first)
    assert followed(warehouse) == [("b",), ("c",)]
    assert warehouses.already_sent(warehouse, pinned) == []


def test_forgetting_reaches_the_sent_rows_and_is_counted_without_the_id(warehouse):
    first = campaign(warehouse, 0.5, "abc")
    [sent] = warehouses.record_export(warehouse, first, dropped=["c"]).dispatches
    erased = [warehouses.forget(warehouse, customer) for customer in "ac"]
    with warehouse.storage.reading() as db:
        version = _registry.find_versions(db)[sent.version_id]
    assert warehouse.load(version)["customer_id"].to_pylist() == ["b"]
    assert warehouse.release(MAY).versions["campaign"].forgotten_rows == 2
    assert erased == [3, 2]  # the two campaign tables share their rows
    assert [e.details for e in warehouse.events(kind="forgotten")] == [{"rows": 3}, {"rows": 2}]


def test_an_accepted_check_is_let_through_on_record_and_no_other(warehouse):
    findings = tuple(Finding("error", name, f"{name}!") for name in ("emptied", "stale"))
    version = store(warehouse, str(MAY), "marts.offers", {"n": [1]}, findings=findings)
    with pytest.raises(DataError, match=r"^stale!$"):
        warehouse.publish(MAY, [version], accepted=["emptied"])
    assert warehouse.events() == []
    for _ in range(2):
        release = warehouse.publish(MAY, [version], accepted=["stale", "emptied"])
    assert release.accepted == ["emptied", "stale"]
    assert len(warehouse.events(MAY, "accepted")) == 2
