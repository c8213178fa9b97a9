"""One customer under several ids."""

import pytest

from crosscred import sources
from support.extracts import NO_CLAIMS, TERM_HEADER, YEAR_HEADER, lines, project, read

TERMS = lines(TERM_HEADER, *(f"{name},P{name},motor,2020-01-01," for name in "ABC"))


def read_merged(folder, *rows, header="customer_id,merged_into", month="2024-12", **tables):
    tables = tables or {"policies": TERMS, "claims": NO_CLAIMS}
    return read(folder, month=month, customers=lines(header, *rows), **tables)


@pytest.mark.parametrize(
    ("links", "holders", "is_doubtful"),
    [
        (["A,B", "B,C"], "CCC", False),
        (["A,X", "B,B", "C,"], "XBC", False),
        (["A,0", "B,0", "C,N/A"], "ABC", False),
        (["B,C", "C,B"], "ABB", True),
        (["A,C", "A,B"], "BBB", True),
        ([f"{name},UNKNOWN" for name in ["A", "B", *range(60)]], "ABC", True),
    ],
)
def test_each_id_leads_to_the_end_of_its_chain(tmp_path, links, holders, is_doubtful):
    result = read_merged(tmp_path, *links)
    assert result.values("policies", "customer_id") == list(holders)
    assert ("merged_into" in result.messages("warning")) == is_doubtful


@pytest.mark.parametrize(
    ("month", "holder"), [("2024-02", "A"), ("2024-03", "B"), ("2024-09", "A")]
)
def test_a_merge_holds_from_its_date_until_it_is_undone(tmp_path, month, holder):
    rows = ["A,,", "A,2024-03-01,B", "A,2024-09-01,"]
    result = read_merged(tmp_path, *rows, header="customer_id,valid_from,merged_into", month=month)
    assert result.values("policies", "customer_id")[0] == holder


@pytest.mark.parametrize(
    ("rows", "consents"),
    [
        (["A,,yes,B", "B,,yes,"], True),
        (["A,,yes,B"], True),
        (["A,,no,B", "B,2024-01-01,yes,"], False),
        (["A,,yes,B", "B,,no,"], False),
        (["A,,no,", "A,2024-01-01,yes,B", "B,,yes,"], True),
        (["A,,yes,B", "A,someday,no,B", "B,,yes,"], False),
        (["A,,yes,C", "C,,no,B", "B,,yes,"], False),
    ],
)
def test_a_refusal_under_any_id_holds_for_all(tmp_path, rows, consents):
    header = "customer_id,valid_from,may_contact,merged_into"
    result = read_merged(tmp_path, *rows, header=header)
    assert result.values("customers", "customer_id", "may_contact") == [("B", consents)]
    today = sources.consent(project(tmp_path))
    assert (today["A"], today["B"]) == (consents, consents)


def test_a_file_of_links_alone_says_nothing_of_consent(tmp_path):
    files = {
        "people.csv": lines("customer_id,may_contact", "A,yes", "B,yes"),
        "links.csv": lines("customer_id,merged_into", "A,B", "C,B"),
    }
    settings = "".join(f'[[sources.customers]]\npath = "data/{name}"\n' for name in files)
    result = read(tmp_path, settings, files, policies=TERMS, claims=NO_CLAIMS)
    assert result.values("customers", "customer_id", "may_contact") == [("B", True)]
    assert result.values("policies", "customer_id") == ["B"] * 3
    assert result.values("merged_ids", "former_id", "customer_id") == [("A", "B"), ("C", "B")]
    assert result.rejected() == []


def test_every_table_follows_and_two_ids_rows_stay_two_rows(tmp_path):
    renewal = "motor,2024-01-01,100,110"
    result = read_merged(
        tmp_path,
        "A,B",
        experience=lines(YEAR_HEADER, "A,motor,2024,1", "B,motor,2024,1", "A,motor,2023,many"),
        contacts=lines("customer_id,product,contact_date", "A,home,2024-01-01"),
        renewals=lines(
            "customer_id,product,renewal_date,previous_premium,offered_premium,renewed",
            f"A,{renewal},yes",
            f"B,{renewal},no",
        ),
    )
    assert result.values("yearly_experience", "customer_id", "claim_count") == [("B", 1)] * 2
    assert result.values("renewals", "customer_id") == ["B"] * 2
    assert result.values("contacts", "customer_id") == result.rejected("customer_id") == ["B"]


def test_a_lookup_by_customer_prefers_the_row_of_the_present_id(tmp_path):
    settings = (
        '[[sources.lookups]]\npath = "data/bank.csv"\nkey = "customer_id"\n'
        '[products.motor]\nfactors = ["band"]'
    )
    files = {"bank.csv": lines("customer_id,band", "A,old", "B,new", "X,only")}
    customers = lines("customer_id,merged_into", "A,B", "X,C")
    result = read(tmp_path, settings, files, policies=TERMS, claims=NO_CLAIMS, customers=customers)
    assert result.values("policies", "factor:band") == ["new", "new", "only"]
