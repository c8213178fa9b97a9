"""A warehouse that any release wrote opens whole, and takes further months."""

import lzma
import re
import shutil
import tarfile
import uuid
from pathlib import Path

import pandas as pd
import psycopg
import pytest

from crosscred.campaign import evaluate
from crosscred.core import Findings
from crosscred.warehouse._format import FORMAT
from support.offers import MONTH, outcomes
from support.operations import SETTINGS, assert_whole, on_postgres, opened
from support.projects import query, refresh, run

HERE = Path(__file__).parent


@pytest.fixture(params=range(1, FORMAT + 1), ids="format_{}".format)
def name(request):
    return f"format_{request.param}"


@pytest.fixture(params=["embedded", "postgres"])
def folder(request, name, tmp_path):
    with tarfile.open(HERE / f"{name}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    settings = SETTINGS
    if request.param == "postgres":
        url = request.getfixturevalue("postgres_url")
        with psycopg.connect(url) as db:
            db.execute(lzma.decompress((HERE / f"{name}.sql.xz").read_bytes()))
        settings += on_postgres(url)
    (tmp_path / "crosscred.toml").write_text(settings)
    return tmp_path


def test_every_release_and_every_row_is_there(folder):
    store = opened(folder)
    assert [release.release_id for release in store.releases()] == [
        "2026-05.1",
        "2026-06.1",
        "2026-06.2",
    ]
    versions = {v.version_id: v for release in store.releases() for v in release.versions.values()}
    by_content = {version.content_hash: version for version in versions.values()}
    assert all(len(store.load(version)) == version.row_count for version in by_content.values())
    assert_whole(folder, "2026-06.2")
    claims = pd.read_csv(folder / "data" / "claims.csv")
    assert query(folder, "select sum(claim_count) from marts.experience").squeeze() == len(claims)
    assert len(query(folder, "select * from marts.call_list")) == 5


def test_its_releases_can_be_compared_and_restored(folder):
    assert "max_contacts" in run("diff", "2026-06.1", "2026-06.2", "--project", folder).out
    assert run("rollback", "2026-06.1", "--project", folder).status == 0
    assert len(query(folder, "select * from marts.call_list")) > 5


def test_its_campaign_can_be_explained_chosen_again_and_followed(folder, name):
    if name != "format_1":  # its offers lose money, and were made to reach a minimum
        with (folder / "crosscred.toml").open("a") as settings:
            settings.write("\n[products.motor]\nmin_offers = 3\n")
    listed = query(folder, "select * from marts.campaign")
    customer = listed.query("arm == 'contact'")["customer_id"].iloc[0]
    assert "the offer is on the call list" in run("explain", customer, "--project", folder).out
    assert re.search(
        r"Offers +5 +3\n", run("what-if", "--max-contacts", 3, "--project", folder).out
    )

    store = opened(folder)
    campaigns = {MONTH: store.read(store.release(None), "campaign")}
    results, _ = evaluate(campaigns, outcomes(), 3, Findings())
    expected = results.query("product == 'all' and metric == 'sales'")["expected"].item()
    assert expected == pytest.approx(listed.query("arm == 'contact'")["take_up"].sum())


@pytest.mark.parametrize(("name", "folder"), [("format_1", "postgres")], indirect=["folder"])
def test_a_role_that_could_only_read_it_still_exports_the_list(folder, postgres_url):
    role, schemas = f"analyst_{uuid.uuid4().hex}", "marts, history, registry, store"
    with psycopg.connect(postgres_url, autocommit=True) as db:
        db.execute(f"create role {role}; grant usage on schema {schemas} to {role}")
        try:
            db.execute(f"grant select on all tables in schema {schemas} to {role}")
            reader = folder / "reader"
            shutil.copytree(folder / "data", reader / "data")
            as_role = on_postgres(f"{postgres_url}?options=-crole%3D{role}")
            (reader / "crosscred.toml").write_text(SETTINGS + as_role)
            export = ["export", "call_list", "--to", reader / "calls.csv", "--project", reader]
            assert "opened by someone who may change it" in run(*export).err
            opened(folder)
            result = run(*export)
        finally:
            db.execute(f"drop owned by {role}; drop role {role}")
    assert (result.status, len(pd.read_csv(reader / "calls.csv"))) == (0, 5)
    assert "run `crosscred pin 2026-06.2`" in result.err


@pytest.mark.slow
def test_a_refresh_adds_to_it(folder):
    refresh(folder, "2026-06")
    assert_whole(folder, "2026-06.3")
    months = query(folder, "select distinct month from history.risk_profiles order by month")
    assert months["month"].tolist() == ["2026-05", "2026-06"]
