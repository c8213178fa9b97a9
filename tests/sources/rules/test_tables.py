import pytest

from crosscred import sources
from support.extracts import (
    ONE_TERM,
    TERM_HEADER,
    YEAR_HEADER,
    day,
    lines,
    project,
    read,
    read_terms,
)

CLAIM_HEADER = "claim_id,policy_id,loss_date,product,report_date,amount,valuation_date"


def reasons(result):
    return dict(result.rejected("row_number", "reason"))


def assert_reasons(result, expected):
    found = reasons(result)
    assert found.keys() == expected.keys()
    for row, words in expected.items():
        assert words in found[row]


def test_each_fault_between_terms_has_its_reason(tmp_path):
    rows = [
        "A,P1,motor,2020-01-01,2020-12-31",
        "A,P1,motor,2020-01-01,2020-12-31",
        "A,P1,motor,2020-03-01,2020-03-31",
        "A,P1,motor,2020-06-01,2020-06-30",
        "A,P1,motor,2021-01-01,",
        "A,P1,home,2020-01-01,",
        "B,P2,motor,2020-01-01,2019-12-30",
        "C,P3,motor,2020-01-01,",
        "D,P3,motor,2020-01-01,",
        "E,P4,motor,2020-01-01,2020-01-01",
    ]
    result = read_terms(tmp_path, lines(TERM_HEADER, *rows))
    conflict = "same policy_id, product and start_date"
    assert_reasons(
        result,
        {3: "repeats", 4: "overlaps", 5: "overlaps", 8: "ends before", 9: conflict, 10: conflict},
    )
    assert result.values("source_summary", "rows_in", "rows_accepted", "rows_rejected") == [
        (10, 4, 6)
    ]


def test_terms_that_touch_point_to_exclusive_end_dates(tmp_path):
    policies = lines(
        TERM_HEADER, "A,P1,motor,2023-01-01,2024-01-01", "A,P1,motor,2024-01-01,2025-01-01"
    )
    assert "end_date_exclusive = true" in read_terms(tmp_path, policies).messages("error")
    tolerant = read_terms(
        tmp_path, policies + "B,P2,home,2024-01-01,\n", "[validation]\nmax_rejected = 1"
    )
    assert "end_date_exclusive = true" in tolerant.messages("warning")
    result = read_terms(tmp_path, policies, "[[sources.policies]]\nend_date_exclusive = true")
    assert result.values("policies", "end_date") == [day("2023-12-31"), day("2024-12-31")]


def test_a_claim_joins_the_term_that_covers_it_or_says_why_not(tmp_path):
    policies = lines(
        TERM_HEADER,
        "A,P1,motor,2020-01-01,2020-12-31",
        "B,P1,motor,2021-01-01,2021-12-31",
        "C,P2,motor,2020-01-01,",
        "C,P2,home,2021-01-01,",
        "D,P3,motor,never,",
        "E,007,motor,2020-01-01,",
    )
    claims = lines(
        CLAIM_HEADER,
        "1,P1,2020-12-31,,,,",
        "2,P1,2021-01-01,,,,",
        "3,P2,2020-06-01,,,,",
        "4,P2,2021-06-01,HOME,,,",
        "5,P2,2021-06-01,,,,",
        "6,P1,2022-01-01,,,,",
        "7,P1,2020-06-01,home,,,",
        "8,P3,2020-06-01,,,,",
        "9,P9,2020-06-01,,,,",
        "10,7,2020-06-01,,,,",
        "11,P1,2020-06-01,,2020-05-31,,",
        "12,P1,2020-06-01,,,,2020-05-31",
        "13,P1,2020-06-01,,,,2020-07-01",
        "13,P2,2020-06-01,,,,2020-08-01",
    )
    result = read(tmp_path, policies=policies, claims=claims)
    assert result.values("claims", "claim_id", "customer_id", "product", "start_date") == [
        ("1", "A", "motor", day("2020-01-01")),
        ("2", "B", "motor", day("2021-01-01")),
        ("3", "C", "motor", day("2020-01-01")),
        ("4", "C", "home", day("2021-01-01")),
    ]
    expected = [
        "bundles",
        "outside",
        "not have this product",
        "row was rejected",
        "No accepted policy",
        "leading zeros",
        "reported before",
        "valued before",
        "more than one policy",
        "more than one policy",
    ]
    found = [
        reason for table, reason in result.rejected("table_name", "reason") if table == "claims"
    ]
    assert [words in reason for words, reason in zip(expected, found, strict=True)] == [True] * 10


def test_a_rejected_claim_carries_its_customer_so_that_it_can_be_erased(tmp_path):
    claims = lines(
        CLAIM_HEADER, "1,P1,2019-01-01,,,,", "2,P1,2021-01-01,,,abc,", "3,P9,2021-01-01,,,,"
    )
    assert read(tmp_path, policies=ONE_TERM, claims=claims).rejected("customer_id") == [
        "A",
        "A",
        None,
    ]


@pytest.mark.parametrize(("month", "amount"), [("2024-03", 100), ("2024-06", 250), ("2024-12", 40)])
def test_a_claim_has_its_latest_known_valuation(tmp_path, month, amount):
    rows = [
        f"1,P1,2024-01-05,,,{value},2024-{on}"
        for value, on in [(250, "06-30"), (100, "01-31"), (40, "07-01")]
    ]
    result = read(tmp_path, month=month, policies=ONE_TERM, claims=lines(CLAIM_HEADER, *rows))
    assert result.values("claims", "amount") == [amount]


def test_recoveries_reduce_their_claim_and_nil_claims_count(tmp_path):
    cells = [(1, "(30)"), (1, 100), (1, -20), (2, 0), (3, -5), (4, ""), (5, 10), (5, 20)]
    rows = [f"{claim},P1,2024-01-05,,,{amount}," for claim, amount in cells]
    result = read(tmp_path, policies=ONE_TERM, claims=lines(CLAIM_HEADER, *rows))
    assert result.values("claims", "claim_id", "amount") == [
        ("1", 50),
        ("2", 0),
        ("3", -5),
        ("4", None),
    ]
    assert result.rejected() == [8, 9]
    assert "2 negative amounts" in result.messages("assumption")
    assert "2 claims with an amount of zero or less" in result.messages("assumption")


def test_years_are_told_apart_by_policy_and_need_exposure_for_claims(tmp_path):
    rows = [
        "1,a,2024,0,1,P1",
        "1,a,2024,0,1,P2",
        "2,a,2024,0,1,",
        "2,a,2024,1,1,",
        "3,a,2024,1,0,",
        "4,a,2024,0,0,",
        "5,a,2024,0,,",
    ]
    result = read(tmp_path, experience=lines(f"{YEAR_HEADER},exposure,policy_id", *rows))
    assert result.values("yearly_experience", "customer_id") == ["1", "1", "4"]
    assert_reasons(result, {4: "Another row", 5: "Another row", 6: "no exposure", 8: "blank"})


@pytest.mark.parametrize(("bad", "level"), [(1, "assumption"), (2, "error")])
def test_the_limit_on_rejected_rows_is_a_share_of_each_source(tmp_path, bad, level):
    rows = [f"secret{at},motor,2024,{'private' if at < bad else 0}" for at in range(100)]
    customers = lines("customer_id", *(f"secret{at}" for at in range(1000)))
    [finding] = read(tmp_path, experience=lines(YEAR_HEADER, *rows), customers=customers).findings
    assert finding.level == level
    assert f"data/experience.csv: {bad} of 100 rows" in finding.message
    assert "claim_count: The value is not a number" in finding.message
    assert "secret" not in finding.message
    assert "private" not in finding.message


def test_a_file_that_lost_its_leading_zeros_is_named(tmp_path):
    experience = lines(YEAR_HEADER, *(f"{at:03},motor,2024,0" for at in (7, 8, 9, 100)))
    result = read(tmp_path, experience=experience, customers=lines("customer_id", 7, 8, 9, 100))
    assert "data/customers.csv has 3 customer ids" in result.messages("error")
    assert "leading zeros" in result.messages("error")


def test_007_beside_7_is_no_lost_zero(tmp_path):
    experience = lines(YEAR_HEADER, "007,motor,2024,0", "7,motor,2024,0")
    assert read(tmp_path, experience=experience, customers=lines("customer_id", 7)).findings == []


def test_only_a_listed_yes_is_consent(tmp_path):
    answers = ["Y", "yes", "TRUE", "1", "1.0", "", "no", "ja", "2", "NA"]
    customers = lines(
        "customer_id,may_contact", *(f"{at},{answer}" for at, answer in enumerate(answers))
    )
    tables = {"experience": lines(YEAR_HEADER, "1,a,2024,0"), "customers": customers}
    assert read(tmp_path, **tables).values("customers", "may_contact") == [True] * 5 + [False] * 5
    danish = read(tmp_path, '[validation]\nconsent_values = ["Ja"]', **tables)
    assert danish.values("customers", "may_contact") == [answer == "ja" for answer in answers]


def test_todays_consent_is_the_latest_row_and_void_beside_a_rejected_one(tmp_path):
    rows = [
        "A,,yes",
        "A,2025-01-01,no",
        "B,,no",
        "B,2025-01-01,yes",
        "B,2990-01-01,no",
        "C,,yes",
        "C,someday,no",
        "D,,yes",
        "D,,yes",
    ]
    loaded = project(tmp_path, customers=lines("customer_id,valid_from,may_contact", *rows))
    assert sources.consent(loaded).to_dict() == {"A": False, "B": True, "C": False, "D": True}


def test_there_is_no_consent_to_check_without_the_column(tmp_path):
    assert sources.consent(project(tmp_path)) is None
    assert sources.consent(project(tmp_path, customers=lines("customer_id", "A"))) is None


def test_consent_stays_required_when_every_customer_row_is_gone(tmp_path):
    assert sources.consent(project(tmp_path, customers="customer_id,may_contact\n")).empty


def test_a_contact_is_sold_or_not_or_left_for_new_cover_to_decide(tmp_path):
    rows = [f"{at},a,2024-01-01,{answer}" for at, answer in enumerate(["1", "False", "", "maybe"])]
    contacts = lines("customer_id,product,contact_date,sold", *rows)
    result = read(tmp_path, experience=lines(YEAR_HEADER, "1,a,2024,0"), contacts=contacts)
    assert result.values("contacts", "sold") == [True, False, None]
    assert_reasons(result, {5: "neither yes nor no"})


def test_an_excluded_row_voids_consent_only_as_the_customers_latest(tmp_path):
    rows = ["A,2020-01-01,no,old", "A,2021-01-01,yes,", "B,2020-01-01,yes,", "B,2021-01-01,yes,old"]
    customers = lines("customer_id,valid_from,may_contact,state", *rows)
    settings = '[[sources.customers]]\nexclude = { state = ["old"] }'
    loaded = project(tmp_path, settings, customers=customers)
    assert sources.consent(loaded).to_dict() == {"A": True, "B": False}


def test_the_rule_below_a_header_is_no_fault(tmp_path):
    result = read_terms(tmp_path, lines(TERM_HEADER, "---,---,---,--,--", "A,P1,motor,2020-01-01,"))
    assert (result.rejected(), result.findings) == ([2], [])
