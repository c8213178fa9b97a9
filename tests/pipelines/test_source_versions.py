"""Each source has a version and a page of its own."""

import dagster as dg
import pandas as pd
import pytest

from crosscred.config import Project
from crosscred.pipelines._instance import open_instance
from support.operations import MONTH, configure, drop_last_claim, opened
from support.projects import query, refresh, run

FITS = {"observations", "frequency_models", "credibility_parameters", "risk_profiles"}


def changed(folder):
    """The tables whose versions differ between the last two releases."""
    before, after = opened(folder).releases()[-2:]
    return {
        name for name, new in after.versions.items() if new.version_id not in before.version_ids
    }


def metadata(folder, asset):
    with open_instance(Project.load(folder)) as instance:
        event = instance.get_latest_materialization_event(dg.AssetKey(asset))
    return {name: entry.value for name, entry in event.asset_materialization.metadata.items()}


@pytest.mark.slow
def test_a_new_file_of_contacts_reruns_take_up_and_no_fit_of_claims(published):
    customer = pd.read_csv(published / "data" / "customers.csv")["customer_id"][0]
    rows = [f"{customer},motor,2026-06-0{day},no,post" for day in (1, 2)] + [
        "X,motor,2026-06-03,?,"
    ]
    header = "customer_id,product,contact_date,sold,channel"
    (published / "data" / "contacts_by_post.csv").write_text("\n".join([header, *rows, ""]))
    entry = '[[sources.contacts]]\npath = "data/contacts*.csv"\n'
    configure(published, f"{entry}[validation]\nmax_rejected = 0.5")
    refresh(published, MONTH)
    assert changed(published) >= {
        "contacts",
        "take_up_models",
        "rejected_rows",
        "marts.assumptions",
    }
    assert changed(published).isdisjoint({"policies", "claims", "customers", *FITS})
    assert metadata(published, "frequency_models")["is_unchanged"]
    assert "| data/contacts_by_post.csv | 3 | 2 | 1 |" in metadata(published, "contacts")["files"]
    noted = query(published, "select message from marts.assumptions")
    assert noted["message"].str.contains("contacts_by_post.csv").any()


@pytest.mark.slow
def test_after_forget_a_change_in_one_source_does_not_mix_erased_and_whole_tables(published):
    customer = opened(published).read(opened(published).release(), "claims")["customer_id"][0]
    assert run("forget", customer, "--project", published).status == 0
    drop_last_claim(published)
    refresh(published, MONTH)
    store = opened(published)
    claims, policies = (store.read(store.release(), name) for name in ("claims", "policies"))
    assert set(claims["customer_id"]) <= set(policies["customer_id"])


@pytest.mark.parametrize("table", ["policies", "claims", "customers", "contacts"])
def test_a_sources_page_shows_its_own_file_and_rows(original, table):
    rows = len(pd.read_csv(original / "data" / f"{table}.csv"))
    shown = metadata(original, table)
    assert (shown["rows_in"], shown["rows_accepted"], shown["rows_rejected"]) == (rows, rows, 0)
    assert shown["files"].splitlines()[2:] == [f"| data/{table}.csv | {rows:,} | {rows:,} | 0 |"]
