"""No refusal goes unread, and nothing else holds a month back for consent."""

import numpy as np
import pandas as pd
import pytest

from crosscred.sources.audit._consent import read_consent
from crosscred.sources.audit._profile import Profile
from crosscred.sources.formats._grid import Cells
from support.audited import audited, book
from support.extracts import workbook

CUSTOMERS = book()["customers"]
REFUSES = np.arange(len(CUSTOMERS)) % 4 == 0
REFUSERS = CUSTOMERS.loc[REFUSES, ["customer_id"]]


def refusals(header, values):
    consent = read_consent(Profile(header, Cells.of_objects(values)))
    return [] if consent is None else np.flatnonzero(consent.may_refuse).tolist()


def without_consent(result):
    customers = result.tables.customers
    return set(customers.loc[~customers["may_contact"], "customer_id"])


@pytest.mark.parametrize(
    ("header", "refused", "agreed"),
    [
        ("Marketing consent", "N", "Y"),
        ("MKTG_OPT_OUT_FLG", "1", "0"),
        ("doNotCall", "TRUE", "FALSE"),
        ("DNC", "x", ""),
        ("ok_to_email", "", "yes"),
        ("AllowMarketing", "0", "-1"),
        ("exclude_from_campaigns", "Y", "N"),
        ("sin_consentimiento", "Sí", "No"),
        ("consent_yes_no", "N", "Y"),
        ("contact_preference", "do not contact", "phone"),
        ("newsletter", "no", "yes"),
        ("Werbesperre", "J", "N"),
        ("WERBEEINWILLIGUNG", "nein", "ja"),
        ("Reklamebeskyttelse", "Ja", "Nej"),
        ("Markedsføringssamtykke", "nei", "ja"),
        ("Ne pas contacter", "O", "N"),
        ("toestemming", "nee", "ja"),
        ("lista_robinson", "Sí", "No"),
        ("zgoda_marketingowa", "nie", "tak"),
        ("consent_status", "Withdrawn", "Given"),
        ("unsubscribed_on", "2023-05-17", ""),
        ("consent_date", "", "2023-05-17"),
        ("opt_out_code", "M3", ""),
        ("field_17", "Do not contact", "Email"),
        ("outcome", "opted out", "declined"),
    ],
)
def test_a_refusal_is_told_from_an_agreement(header, refused, agreed):
    assert refusals(header, [agreed, refused, agreed]) == [1]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("opt_out", ["N", "N", ""]),
        ("consent", ["Y", "Y", "Y"]),
        ("no_claims_bonus", ["Y", "N"]),
        ("no_calls", ["0", "1", "2", "5"]),
        ("contact_no", ["555 0100", "555 0101"]),
        ("offer_accepted", ["Y", "N"]),
        ("contact_by", ["email", "phone"]),
        ("last_contact_by", ["AB", "CD"]),
        ("no_email_address", ["Y", "N"]),
        ("has_email", ["Y", "N"]),
        ("contacted", ["Y", "N"]),
        ("marketing_segment", ["A", "B"]),
        ("marketing_channel", ["web", "agent"]),
        ("marketing", ["web", "agent"]),
        ("consent_source", ["web", "agent"]),
        ("medical_consent", ["Y", "N"]),
        ("paperless_opt_in", ["Y", "N"]),
        ("auto_renewal_opt_out", ["Y", "N"]),
        ("fire_suppression", ["Y", "N"]),
        ("preferred_contact", ["email", "phone"]),
        ("outcome", ["no contact", "refused", "sold"]),
        ("surname", ["Robinson", "Nixon", "Smith"]),
    ],
)
def test_a_harmless_column_holds_no_refusal(header, values):
    assert refusals(header, values) == []


@pytest.mark.parametrize(
    ("header", "refused", "agreed"),
    [("keine_werbung", "J", ""), ("opt_out_date", "2023-05-17", ""), ("pref", "no marketing", "")],
)
def test_consent_of_customers_stops_the_month_until_its_lines_are_pasted(
    tmp_path, header, refused, agreed
):
    customers = CUSTOMERS.assign(**{header: np.where(REFUSES, refused, agreed)})
    result = audited(tmp_path, customers=customers)
    assert [(found.check_name, found.level) for found in result.alerts] == [
        ("unread_consent", "error")
    ]
    cured = result.paste("unread_consent")
    assert (cured.names, without_consent(cured)) == ([], set(REFUSERS["customer_id"]))


def test_ignore_lets_the_month_pass(tmp_path):
    result = audited(tmp_path, customers=CUSTOMERS.assign(dnc=REFUSES))
    assert result.paste("unread_consent", block=1).names == []


def test_a_second_column_counts_only_where_it_refuses_more_than_the_first(tmp_path):
    agreed = CUSTOMERS.assign(may_contact=np.where(REFUSES, "N", "Y"))
    assert audited(tmp_path, customers=agreed.assign(do_not_call=REFUSES)).names == []
    result = audited(tmp_path, customers=agreed.assign(do_not_call=CUSTOMERS.index == 1))
    cured = result.paste("unread_consent")
    assert cured.names == []
    assert without_consent(cured) == {*REFUSERS["customer_id"], CUSTOMERS["customer_id"][1]}


def test_one_refusal_on_a_policy_row_is_read_with_the_pasted_lines(tmp_path):
    policies = book()["policies"]
    result = audited(tmp_path, policies=policies.assign(opt_out=policies.index == 700))
    cured = result.paste("unread_consent")
    assert (cured.names, without_consent(cured)) == ([], {policies["customer_id"][700]})
    assert policies["customer_id"][700] not in result.message("unread_consent")


@pytest.mark.parametrize(
    "key",
    [
        'select = "select customer_id from source"',
        """select = "select * from source where opt_out = 'False'" """,
        'exclude = { opt_out = ["True"] }',
    ],
)
def test_leaving_out_the_column_or_the_refusals_does_not_hide_consent(tmp_path, key):
    settings = f"[[sources.customers]]\n{key}"
    result = audited(tmp_path, settings, customers=CUSTOMERS.assign(opt_out=REFUSES))
    assert result.names == ["unread_consent"]


def test_a_column_that_decides_who_is_eligible_is_read(tmp_path):
    settings = '[products.pet]\neligible = { opt_out = { one_of = ["False"] } }'
    assert audited(tmp_path, settings, customers=CUSTOMERS.assign(opt_out=REFUSES)).names == []


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("Robinsonliste_2024", REFUSERS),
        ("tps", pd.DataFrame({"phone": ["555 0100"]})),
        ("crm", CUSTOMERS.assign(marketing_ok=~REFUSES)),
    ],
)
def test_a_file_beside_the_sources_stops_the_month_until_it_is_ignored(tmp_path, name, table):
    result = audited(tmp_path, **{name: table})
    assert result.message("unread_consent").startswith(f"data/{name}.csv is not read")
    assert result.paste("unread_consent", block=-1).names == []


def test_files_beside_the_sources_that_change_nothing_raise_nothing(tmp_path):
    customers = CUSTOMERS.assign(may_contact=np.where(REFUSES, "N", "Y"))
    beside = {
        "do_not_call": REFUSERS,
        "opt_outs": REFUSERS[:0],
        "customers_last_year": customers.assign(may_contact="N"),
        "vehicles": pd.DataFrame({"model": ["a"], "power": [1]}),
    }
    assert audited(tmp_path, customers=customers, **beside).names == []


def test_another_sheet_of_a_source_may_hold_refusals(tmp_path):
    sheets = {"Book": [["customer_id"], ["K1"]], "Do not call": [["customer_id"], ["K1"]]}
    (tmp_path / "crm.xlsx").write_bytes(workbook(**sheets))
    result = audited(tmp_path, '[[sources.customers]]\npath = "crm.xlsx"\nsheet = "Book"')
    assert result.message("unread_consent").startswith("crm.xlsx (Do not call)")
