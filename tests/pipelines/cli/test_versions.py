"""The commands on releases, in a project whose month was refreshed again with fewer contacts."""

import pytest
from pyarrow import parquet

from support.operations import MONTH, assert_whole, configure, opened
from support.projects import query, refresh, run

FIRST, SECOND = f"{MONTH}.1", f"{MONTH}.2"


@pytest.fixture
def project(twice):
    return twice


def call_list(project, release=None):
    return set(query(project, "select customer_id from marts.call_list", release)["customer_id"])


def test_a_change_to_the_campaign_alone_reuses_every_fit(project):
    first, second = opened(project).releases()
    redone = {name for name, version in second.versions.items() if version != first.versions[name]}
    assert "marts.call_list" in redone
    assert not redone & {"observations", "frequency_models", "risk_profiles", "take_up_models"}


def test_releases_are_listed_with_the_current_one_marked(project):
    lines = [line.split() for line in run("releases", "--project", project).out.splitlines()[2:]]
    assert [(line[0], line[2]) for line in lines] == [(FIRST, "replaced"), (SECOND, "current")]


def test_diff_names_the_setting_and_the_customers_who_leave(project):
    leaving = call_list(project, FIRST) - call_list(project)
    shown = run("diff", FIRST, MONTH, "--customers", "--project", project).out
    assert "campaign.max_contacts" in shown
    assert "Parameters: no change" in shown
    assert f"Leaving: {len(leaving):,} customers" in shown
    assert all(customer in shown for customer in leaving)


@pytest.mark.slow
def test_diff_gives_settings_by_their_keys_in_the_project_file(project):
    changes = "\n[validation]\nmax_rejected = 0.02\n[products.motor]\nfactors = ['region']\n"
    configure(project, "max_contacts = 5" + changes)
    refresh(project, MONTH)
    shown = run("diff", SECOND, MONTH, "--project", project).out
    settings = shown.partition("Settings")[2].partition("Parameters")[0]
    keys = {line.split()[0] for line in settings.strip().splitlines()[2:]}
    assert {"validation.max_rejected", "products.motor.factors"} <= keys
    assert {key.partition(".")[0] for key in keys} == {"validation", "products"}


def test_rollback_restores_the_marts_and_the_report(project):
    assert len(call_list(project)) == 5
    assert run("rollback", FIRST, "--project", project).status == 0
    assert len(call_list(project)) > 5
    assert FIRST in (project / "reports" / f"{MONTH}.html").read_text()


def test_prune_leaves_the_current_release_whole(project):
    assert f"Removed 1 release ({FIRST})" in run("prune", "--project", project).out
    assert_whole(project, SECOND)
    assert run("rollback", FIRST, "--project", project).status == 2


@pytest.mark.slow
def test_forget_leaves_the_id_in_no_stored_file_even_after_a_rerun(project):
    customer = min(call_list(project))

    def files_with_customer():
        files = (project / "warehouse" / "tables").iterdir()
        return [path for path in files if customer in parquet.read_table(path).to_pandas().to_csv()]

    assert len(files_with_customer()) > 5
    assert run("forget", customer, "--project", project).status == 0
    refresh(project, MONTH)
    assert files_with_customer() == []
    assert_whole(project, SECOND)
    assert run("forget", customer, "--project", project).status == 1
