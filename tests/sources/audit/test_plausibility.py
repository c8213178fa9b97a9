"""Values that cannot mean what they were read as raise an alert, and ordinary oddities none."""

import unicodedata

import numpy as np
import pandas as pd
import pytest

from support.audited import DAY, audited, book, yearly

pytestmark = pytest.mark.slow

CUSTOMERS, POLICIES, CLAIMS = book().values()
TERM_YEARS = ((POLICIES["end_date"] - POLICIES["start_date"]).dt.days + 1) / 365.25


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_sound_book_raises_nothing(tmp_path, seed):
    assert audited(tmp_path, **book(seed)).names == []


@pytest.mark.parametrize("unit", [365, 12, 100])
def test_exposure_in_another_unit_is_years_again_with_the_pasted_lines(tmp_path, unit):
    years = yearly()
    result = audited(tmp_path, experience=years.assign(exposure=years["exposure"] * unit))
    cured = result.paste("implausible_exposure")
    assert cured.names == []
    read = cured.tables.yearly_experience["exposure"].sum()
    assert read == pytest.approx(years["exposure"].sum(), rel=0.002)


def test_fleets_have_many_years_in_a_row(tmp_path):
    cars = np.random.default_rng(0).lognormal(2.5, 1, 300).round()
    assert audited(tmp_path, experience=yearly().assign(exposure=cars + 1)).names == []


def test_a_unit_that_is_stated_is_believed_unless_nobody_is_left_with_a_year(tmp_path):
    stated = '[[sources.experience]]\nexposure_unit = "{}"'
    dozens = yearly().assign(exposure=12)
    assert audited(tmp_path, stated.format("years"), experience=dozens).names == []
    assert audited(tmp_path, stated.format("days"), experience=yearly()).names == [
        "implausible_exposure"
    ]


def test_premiums_that_follow_the_term_are_annual_again_with_the_pasted_lines(tmp_path):
    written = POLICIES.assign(premium=POLICIES["premium"] * TERM_YEARS)
    cured = audited(tmp_path, policies=written).paste("implausible_premiums")
    assert cured.names == []
    assert cured.tables.policies["premium"].mean() == pytest.approx(
        POLICIES["premium"].mean(), rel=0.005
    )


def test_annual_premiums_that_are_read_as_written(tmp_path):
    result = audited(tmp_path, '[[sources.policies]]\npremium_basis = "written"')
    assert 'premium_basis = "annual"' in result.message("implausible_premiums")


def test_premiums_for_a_month_show_in_the_loss_ratio_and_one_huge_claim_does_not(tmp_path):
    result = audited(tmp_path, policies=POLICIES.assign(premium=POLICIES["premium"] / 12))
    assert 'premium_basis = "monthly"' in result.message("implausible_premiums")
    huge = CLAIMS.assign(amount=CLAIMS["amount"].mask(CLAIMS.index == 0, 5e7))
    assert audited(tmp_path, claims=huge).names == []


def valued(*shares):
    """The claims that have had the time, each with a row a week."""
    claims = CLAIMS[CLAIMS["loss_date"] < "2024-11-01"]
    return pd.concat(
        claims.assign(
            valuation_date=claims["loss_date"] + 7 * week * DAY,
            amount=claims["amount"] * np.resize(share, len(claims)),
        )
        for week, share in enumerate(shares)
    )


def test_valuations_that_look_like_payments_add_up_with_the_pasted_lines(tmp_path):
    payments = valued([0.2, 0.6], [0.5, 0.1], 0.3)
    cured = audited(tmp_path, claims=payments).paste("payments_as_valuations")
    assert cured.names == []
    assert cured.tables.claims["amount"].sum() == pytest.approx(payments["amount"].sum())


def test_reserves_that_rise_fall_and_close_at_nil_are_valuations(tmp_path):
    claims = valued([0.5, 1.2, 1.3, 0.9, 2], [0.9, 1.1], [1, 1, 1, 0])
    assert audited(tmp_path, claims=claims).names == []


@pytest.mark.parametrize("ids", [("{}/1", "{}/2"), ("A{}", "B{}")])
def test_the_claimants_of_one_loss_become_one_claim_with_the_pasted_lines(tmp_path, ids):
    parts = pd.concat(
        CLAIMS.assign(claim_id=CLAIMS["claim_id"].map(form.format), amount=CLAIMS["amount"] * share)
        for form, share in zip(ids, (0.4, 0.6), strict=True)
    )
    cured = audited(tmp_path, claims=parts).paste("split_claims")
    assert cured.names == []
    assert len(cured.tables.claims) == len(CLAIMS.drop_duplicates(["policy_id", "loss_date"]))
    assert cured.tables.claims["amount"].sum() == pytest.approx(CLAIMS["amount"].sum())


def test_a_storm_on_new_year_s_day_is_neither_split_claims_nor_a_default_date(tmp_path):
    day = pd.Timestamp("2024-01-01")
    hit = POLICIES.query("start_date <= @day <= end_date")["policy_id"][:80].repeat(2)
    storm = pd.DataFrame({"claim_id": [f"2024-{n:03}" for n in range(160)], "policy_id": hit.array})
    claims = pd.concat([CLAIMS, storm.assign(loss_date=day, amount=300)])
    assert audited(tmp_path, claims=claims).names == []


def test_losses_that_are_all_dated_1_january(tmp_path):
    claims = CLAIMS.assign(loss_date=CLAIMS["loss_date"].dt.strftime("%Y-01-01"))
    assert "fall on 1 January" in audited(tmp_path, claims=claims).message("implausible_loss_dates")


def test_a_placeholder_is_not_named_and_its_policies_part_with_the_pasted_lines(tmp_path):
    is_unknown = POLICIES["policy_id"].str.endswith(("1", "2", "3"))
    policies = POLICIES.assign(customer_id=POLICIES["customer_id"].mask(is_unknown, "K-4711"))
    result = audited(tmp_path, policies=policies)
    assert "4711" not in result.message("placeholder_customer")
    cured = result.paste("placeholder_customer")
    assert cured.names == []
    assert cured.tables.policies.groupby("customer_id")["policy_id"].nunique().max() < 10
    assert result.paste("placeholder_customer", block=1).names == []


def test_a_migration_is_told_from_policies_that_change_hands_now_and_then(tmp_path):
    is_new = POLICIES["start_date"] >= "2023-07-01"
    ids = POLICIES["customer_id"]
    moved = POLICIES.assign(customer_id=ids.mask(is_new, "Z" + ids.str[::-1]))
    assert "from 2023-07 on" in audited(tmp_path, policies=moved).message("customers_renumbered")
    sold = POLICIES.assign(customer_id=ids.mask(POLICIES.index % 40 == 7, "Z" + ids))
    assert audited(tmp_path, policies=sold).names == []


@pytest.mark.parametrize(
    ("table", "column", "reformat", "difference"),
    [
        ("customers", "customer_id", lambda ids: ids.str.lower(), "upper and lower case"),
        ("customers", "customer_id", lambda ids: ids.str.replace("-", "-00"), "leading zeros"),
        ("claims", "policy_id", lambda ids: ids.str.replace("P", "P "), "spaces and punctuation"),
        ("claims", "policy_id", lambda ids: ids.str[1:], "a prefix"),
    ],
)
def test_ids_that_match_only_after_reformatting(tmp_path, table, column, reformat, difference):
    frame = book()[table]
    result = audited(tmp_path, **{table: frame.assign(**{column: reformat(frame[column])})})
    assert f"only but for {difference}, so" in result.message("ids_formatted_differently")


def test_ids_in_another_unicode_form_match_with_the_pasted_lines(tmp_path):
    def written(frame, form):
        letter = unicodedata.normalize(form, "Å")
        return frame.assign(customer_id=frame["customer_id"].str.replace("K", letter))

    tables = {"customers": written(CUSTOMERS, "NFD"), "policies": written(POLICIES, "NFC")}
    cured = audited(tmp_path, **tables).paste("ids_formatted_differently")
    assert cured.names == []
    assert cured.tables.policies["customer_id"].isin(cured.tables.customers["customer_id"]).all()


def test_files_of_one_entry_that_need_the_same_lines_raise_one_alert(tmp_path):
    claims = CLAIMS.assign(status=np.resize(["closed", "declined"], len(CLAIMS)))
    files = {"claims": claims[:50], "claims_2": claims[50:]}
    result = audited(tmp_path, '[[sources.claims]]\npath = "data/claims*"', **files)
    assert "claims_2.csv" in result.message("unread_status")
