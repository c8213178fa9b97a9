"""What `init` proposes reads the files rightly, or has a question about them."""

import numpy as np
import pandas as pd
import pytest

from crosscred import sources
from crosscred.config import Ingestion, Project
from support.audited import DAY, MONTH, book, expiries, yearly
from support.projects import run

pytestmark = pytest.mark.slow

CUSTOMERS, POLICIES, CLAIMS = book().values()
IS_CUT = POLICIES["end_date"] < expiries()


def start(folder, **files):
    """The tables and the questions after `init` on these files."""
    for name, frame in files.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    assert run("init", folder).status == 0
    inspection = sources.inspect(folder, Ingestion.of(Project.load(folder).config), MONTH)
    return inspection.tables, sources.list_questions(folder)


def totals(policies, claims):
    """Days of cover, premium earned, customers, claims and their cost."""
    days = (policies["end_date"].clip(upper="2024-12-31") - policies["start_date"]).dt.days + 1
    holders = policies["customer_id"].nunique()
    return [days.sum(), days @ policies["premium"], holders, len(claims), claims["amount"].sum()]


def is_the_book(tables):
    return totals(tables.policies, tables.claims) == pytest.approx(
        totals(POLICIES, CLAIMS), rel=1e-3
    )


def test_our_own_tables_need_no_question_and_their_factors_are_named(tmp_path):
    rated = POLICIES.assign(
        hull=np.where(
            POLICIES["product"] == "boat", np.resize(["wood", "steel"], len(POLICIES)), ""
        ),
        status="in force",
        broker_ref=range(len(POLICIES)),
    )
    tables, questions = start(tmp_path, customers=CUSTOMERS, policies=rated, claims=CLAIMS)
    assert (is_the_book(tables), questions) == (True, [])
    assert (
        '# [products.boat]\n# factors = ["hull", "district"]\n'
        '# [products.pet]\n# factors = ["district"]\n'
    ) in (tmp_path / "crosscred.toml").read_text()


def test_headers_that_say_nothing_are_worked_out_from_the_values(tmp_path):
    def opaque(frame, letter):
        return frame.iloc[:, ::-1].set_axis([f"{letter}{n}" for n in range(frame.shape[1])], axis=1)

    files = {"a": opaque(CLAIMS, "x"), "b": opaque(CUSTOMERS, "y"), "c": opaque(POLICIES, "z")}
    tables, questions = start(tmp_path, **files)
    assert is_the_book(tables)
    assert len(tables.customers) == len(CUSTOMERS)
    assert any("'z0' the premium" in question for question in questions)


def test_a_german_extract_with_exclusive_ends_reserves_and_refusals(tmp_path):
    headers = ["Kundennummer", "VS-Nr", "Sparte", "Beginn", "Ablauf", "Jahresbeitrag"]
    policies = POLICIES.assign(end_date=expiries() + DAY).set_axis(headers, axis=1)
    claims = CLAIMS.set_axis(["Schadennummer", "VS-Nr", "Schadentag", "Zahlungen"], axis=1)
    reserve = (claims["Zahlungen"] * np.resize([0, 0.3], len(claims))).round(2)
    tables, questions = start(
        tmp_path,
        Vertraege=policies.assign(Stornodatum=(POLICIES["end_date"] + DAY).where(IS_CUT)),
        Schaeden=claims.assign(Zahlungen=(claims["Zahlungen"] - reserve).round(2), Reserve=reserve),
        Kunden=pd.DataFrame(
            {"KundenNr": CUSTOMERS["customer_id"], "Werbeverbot": np.resize(["J", "N", "N"], 240)}
        ),
    )
    assert (is_the_book(tables), questions) == (True, [])
    assert tables.customers["may_contact"].sum() == 160


def test_transactions_and_payments(tmp_path):
    terms = POLICIES.assign(end_date=expiries())
    moves = pd.concat(
        [
            terms.assign(code="New", on=terms["start_date"]),
            terms.assign(code="Change", on=terms["start_date"] + 9 * DAY)[~IS_CUT][::4],
            terms.assign(code="Cancellation", on=POLICIES["end_date"] + DAY)[IS_CUT],
        ]
    )
    is_old = CLAIMS["loss_date"] < "2024-12-01"
    second = CLAIMS.assign(payment_date=CLAIMS["loss_date"] + 20 * DAY, amount=50)[is_old]
    first = CLAIMS.assign(payment_date=CLAIMS["loss_date"], amount=CLAIMS["amount"] - 50 * is_old)
    tables, questions = start(tmp_path, policies=moves, claims=pd.concat([first, second]))
    assert (is_the_book(tables), questions) == (True, [])


def test_a_file_for_each_month_s_snapshot_becomes_one_pattern(tmp_path):
    files = {
        f"inforce_{day:%Y-%m}": POLICIES.query("start_date <= @day <= end_date")
        .drop(columns=["start_date", "end_date"])
        .assign(at=day)
        for day in pd.date_range("2024-10-01", "2024-12-31", freq="ME")
    }
    start(tmp_path, claims=CLAIMS[:0], **files)
    [entry] = Project.load(tmp_path).config.sources.policies
    assert (entry.path, entry.layout) == ("inforce_*.csv", "snapshots")


def test_several_items_and_a_premium_for_each_cover(tmp_path):
    boats = POLICIES.drop(columns=["product", "premium"]).assign(hull_premium=90, cargo_premium=10)
    policies = pd.concat([boats.assign(object_no=1), boats.assign(object_no=2)[::3]])
    tables, questions = start(
        tmp_path, policies=policies.assign(total_premium=100), claims=CLAIMS[:0]
    )
    assert questions == []
    assert tables.policies["product"].value_counts().to_dict() == dict.fromkeys(
        ["hull", "cargo"], len(policies)
    )


def test_a_yearly_table_in_days_that_ends_early(tmp_path):
    years = yearly()
    panel = years.assign(exposure=years["exposure"] * 365, year=years["year"] - 10)
    panel.to_csv(tmp_path / "experience.csv", index=False)
    assert run("init", tmp_path).out.endswith("--month 2014-12\n")
    assert Project.load(tmp_path).config.sources.experience[0].exposure_unit == "days"


def test_a_yearly_table_whose_headers_say_nothing(tmp_path):
    years = yearly().assign(claim_count=lambda rows: 2 * rows["claim_count"])
    tables, questions = start(tmp_path, boats=years.set_axis(list("abcde"), axis=1))
    assert tables.yearly_experience["claim_count"].sum() == years["claim_count"].sum()
    assert any("'d' looks like exposure" in question for question in questions)
    assert any("'e' the claim_count" in question for question in questions)


def test_the_first_row_of_a_file_without_a_header_is_not_shown(tmp_path):
    CLAIMS.to_csv(tmp_path / "claims.csv", index=False, header=False)
    POLICIES.to_csv(tmp_path / "policies.csv", index=False)
    shown = run("init", tmp_path).out
    assert "claims.csv" in shown
    assert CLAIMS["policy_id"][0] not in shown


def test_a_list_of_refusals_is_not_taken_for_the_customers(tmp_path):
    files = {"policies": POLICIES, "claims": CLAIMS, "opt_outs": CUSTOMERS[:30]}
    tables, [question] = start(tmp_path, **files)
    assert tables.customers.empty
    assert question.startswith("opt_outs.csv is not read")


def test_a_question_raises_an_alert_until_it_is_deleted(tmp_path):
    start(tmp_path, kanoes=yearly().drop(columns="product"))
    settings = tmp_path / "crosscred.toml"
    asked, fingerprint = (
        run("check", "--project", tmp_path).out,
        sources.fingerprint(Project.load(tmp_path)),
    )
    assert "Are all rows of kanoes.csv of one product?" in asked
    settings.write_text(settings.read_text().replace("# QUESTION: ", "# "))
    assert "QUESTION" not in run("check", "--project", tmp_path).out
    assert sources.fingerprint(Project.load(tmp_path)) != fingerprint


def test_no_header_or_value_escapes_its_comment(tmp_path):
    status = np.resize(["closed", 'declined"\x0b'], len(CLAIMS))
    claims = CLAIMS.assign(status=status, **{"x\n[warehouse]\nurl = 1": 0})
    _, questions = start(tmp_path, policies=POLICIES, claims=claims)
    assert len(questions) == 1
    assert Project.load(tmp_path).config.warehouse.url is None
