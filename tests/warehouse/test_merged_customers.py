import pytest

from crosscred import warehouse as warehouses
from support.warehouses import publish, rows, store

JANUARY, FEBRUARY = "2026-01", "2026-02"


@pytest.mark.parametrize("named", ["7", "C"])
def test_forgetting_reaches_every_id_of_a_merged_customer(warehouse, named):
    store(warehouse, JANUARY, "merged_ids", {"customer_id": ["B"], "former_id": ["7"]})
    store(warehouse, FEBRUARY, "merged_ids", {"customer_id": ["C", "X"], "former_id": ["B", "Y"]})
    publish(
        warehouse,
        JANUARY,
        offers={"customer_id": ["7", "B", "C", "Y"]},
        crm={"customer_id": [7, 8]},
    )
    assert warehouses.forget(warehouse, named) == 6
    assert rows(warehouse, "select customer_id from marts.offers") == [("Y",)]
    assert rows(warehouse, "select customer_id from marts.crm") == [(8,)]
