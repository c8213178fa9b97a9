"""A list that has gone out, through a backfill, a prune and the next month."""

import pandas as pd
import pytest

from support.operations import MONTH, assert_whole, configure, opened, results
from support.projects import query, refresh, run

pytestmark = pytest.mark.slow

MAY = "2026-05"
OTHER_SCORES = "[products.motor]\nfactors = ['region']\n"


def test_results_and_hindsight_follow_the_list_that_went_out(published):
    def followed():
        refresh(published, MONTH)
        marts = ("campaign_effects", "hindsight")
        return [query(published, f"select * from marts.{mart} order by all") for mart in marts]

    settings = (published / "crosscred.toml").read_text()
    refresh(published, MAY)
    calls = published / "calls.csv"
    run("export", "call_list", "--month", MAY, "--to", calls, "--project", published)
    sent = pd.read_csv(calls).query("arm == 'contact'")
    before = followed()
    assert set(before[0].query("product == 'all'")["offers"]) == {len(sent)}

    (published / "crosscred.toml").write_text(settings + "max_contacts = 5\n" + OTHER_SCORES)
    backfill = run("backfill", "--from", MAY, "--to", MAY, "--project", published)
    said = f"already gone out: release {MAY}.1"
    assert said in backfill.out + backfill.err
    assert said in " ".join(refresh(published, MAY).out.split())
    assert said in (published / "reports" / f"{MAY}.html").read_text()
    run("prune", "--project", published)

    configure(published, "")
    assert [old.equals(new) for old, new in zip(before, followed(), strict=True)] == [True, True]
    run("unpin", f"{MAY}.1", "--project", published)
    assert [old.equals(new) for old, new in zip(before, followed(), strict=True)] == [False, False]


def test_a_refresh_rebuilds_the_lost_files_of_a_restored_copy(original, published):
    release, tables = opened(original).release(), published / "warehouse" / "tables"
    lost, cut = (
        tables / f"{release.versions[name].content_hash}.parquet"
        for name in ("marts.call_list", "policies")
    )
    lost.unlink()
    cut.write_bytes(cut.read_bytes()[:1000])
    listing = run("releases", "--project", published)
    assert (listing.status, lost.name in listing.err, cut.name in listing.err) == (0, True, True)
    export = run("export", "call_list", "--to", published / "calls.csv", "--project", published)
    assert (export.status, f"refresh --month {MONTH}" in export.err) == (1, True)

    refresh(published, MONTH)
    assert_whole(published, release.release_id)
    assert results(published) == results(original)
    assert run("releases", "--project", published).err == ""
