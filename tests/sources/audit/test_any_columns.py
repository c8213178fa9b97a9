"""Whatever stands under whichever header, the audit and `init` end in a result or a question."""

import tomllib

import numpy as np
import pandas as pd
import pytest

from crosscred import sources
from crosscred.config import Ingestion, Project
from support.audited import MONTH, book, write, yearly

HEADERS = [
    "consent",
    "opt_out_date",
    "no_marketing",
    "status",
    "is_active",
    "cancelled_on",
    "reserve",
    "paid",
    "incurred",
    "currency",
    "time_on_risk",
    "master_id",
    "premium_motor",
    "premium_home",
    "valuation_date",
    "effective_date",
    "snapshot_date",
    "vehicle_no",
    "year",
    "claims_a",
    "claims_b",
    "x",
    "rejected_on",
    "exposure",
    "amount",
    "premium",
]
VALUES = [
    [""],
    ["Y", "N", ""],
    ["0"],
    ["-1", "0", "1e400", "12,5", "1.234"],
    ["2023-01-31", "9999-12-31", "", "00000000", "31/02/2023"],
    ["declined", "open", "it's {}", 'say "no"'],
    ["EUR", "€", "DKK", "NULL"],
    [f"K-{number:04}" for number in range(99)],
    [str(number) for number in range(366)],
    ["2023", "CY2024", "0"],
]


def scrambled(rng, frame):
    frame = frame[: rng.choice([0, 1, 25, 200])]
    if rng.random() < 0.2:
        frame = frame.drop(columns=rng.choice(frame.columns))
    kinds = rng.integers(len(VALUES), size=6)
    headers = rng.choice(HEADERS, 6, replace=False)
    drawn = {
        str(h): rng.choice(VALUES[at], len(frame)) for h, at in zip(headers, kinds, strict=True)
    }
    return frame.assign(**drawn)


@pytest.mark.filterwarnings("error")
@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_no_column_ends_in_a_traceback_and_every_offered_line_is_toml(tmp_path, seed):
    rng = np.random.default_rng(seed)
    tables = book() if seed % 3 else {"experience": yearly(), "customers": book()["customers"]}
    tables = {name: scrambled(rng, frame) for name, frame in tables.items()}
    loaded = write(tmp_path, tables | {"notes": scrambled(rng, pd.DataFrame({"a": range(30)}))})
    settings = tmp_path / "crosscred.toml"
    for found in sources.inspect(tmp_path, Ingestion.of(loaded.config), MONTH).findings:
        offered = [line for line in found.message.split("\n") if line.startswith("    ")]
        assert all(tomllib.loads(line) for line in offered)
    settings.unlink()
    sources.start_project(tmp_path, *sources.propose(tmp_path))
    inspection = sources.inspect(tmp_path, Ingestion.of(Project.load(tmp_path).config), MONTH)
    assert inspection.error is None or sources.list_questions(tmp_path)
