"""Rows drawn at random, in every layout: each is accounted for, and what is kept is consistent."""

import numpy as np
import pandas as pd
import pytest

from crosscred import sources
from crosscred.config import Ingestion
from crosscred.core import Month
from crosscred.schema import TABLES
from support.extracts import project

pytestmark = pytest.mark.slow

DAYS = ["", "2024-01-01", "2024-01-31", "2024-03-31", "2024-04-01", "2024-12-31"]
IDS = ["A", "B", "C", "D"]
POLICY = {"policy_id": ["P1", "P2", "P3"], "item_id": ["", "", "a", "b"], "booking_date": DAYS}
CELLS = {
    "policies": POLICY
    | dict.fromkeys(["start_date", "end_date", "effective_date", "snapshot_date"], DAYS)
    | {"customer_id": IDS, "product": ["motor", "Motor", "home"], "premium": ["", "0", "9", "-1"]}
    | {"cancel_date": ["", "", *DAYS], "kind": ["new", "new", "mta", "can", "rein", "void"]},
    "claims": POLICY
    | dict.fromkeys(["loss_date", "valuation_date", "close_date"], DAYS)
    | {"claim_id": list("123456"), "product": ["", "motor", "home"], "amount": ["", "5", "-2"]}
    | {"peril": ["", "glass"], "kind": ["open", "open", "void"]},
    "customers": {"customer_id": IDS, "merged_into": ["", *IDS], "valid_from": DAYS}
    | {"may_contact": ["yes", "no"], "kind": ["", "", "void"]},
}
LAYOUTS = [
    'layout = "terms"',
    'layout = "transactions"\ncancelled_when = { kind = ["can"] }',
    'layout = "snapshots"',
]


@pytest.mark.parametrize("seed", range(12))
def test_every_row_is_accounted_for_and_no_cover_overlaps(tmp_path, seed):
    draw = np.random.default_rng(seed)
    sizes = {table: draw.choice([0, 1, 3, 60, 60]) for table in CELLS}
    files = {
        table: pd.DataFrame({name: draw.choice(pool, sizes[table]) for name, pool in cells.items()})
        for table, cells in CELLS.items()
    }
    keys = {
        "policies": f'{LAYOUTS[seed % 3]}\npremium_basis = "written"',
        "claims": f'layout = "{draw.choice(["valuations", "payments"])}"',
        "customers": "",
    }
    settings = "".join(
        f'[[sources.{table}]]\n{keys[table]}\nexclude = {{ kind = ["void"] }}\n' for table in keys
    )
    texts = {table: frame.to_csv(index=False) for table, frame in files.items()}
    config = project(tmp_path, settings, **texts).config
    tables = sources.inspect(tmp_path, Ingestion.of(config), Month(2024, 12)).tables

    for name, frame in tables._asdict().items():
        TABLES[name].to_arrow(frame)
    summary = tables.source_summary.set_index("table_name")[["rows_in", "rows_rejected"]]
    summary = summary.reindex(list(CELLS), fill_value=0)
    listed = tables.rejected_rows.groupby("table_name")["row_number"].nunique()
    assert summary["rows_in"].to_dict() == sizes
    assert summary["rows_rejected"].to_dict() == {table: listed.get(table, 0) for table in CELLS}
    terms = tables.policies.sort_values("start_date").fillna({"end_date": pd.Timestamp("2999")})
    ended = terms.groupby(["policy_id", "product", "item_id"], dropna=False)["end_date"].shift()
    assert (terms["start_date"] <= terms["end_date"]).all()
    assert not (terms["start_date"] <= ended).any()
