"""An unused column raises an alert if it would change the result, and its lines then do."""

import numpy as np
import pandas as pd
import pytest

from support.audited import DAY, audited, book, expiries, yearly

pytestmark = pytest.mark.slow

CUSTOMERS, POLICIES, CLAIMS = book().values()
IS_CUT = POLICIES["end_date"] < expiries()
WAS_CANCELLED = IS_CUT.groupby(POLICIES["policy_id"]).transform("any")
CANCELLED_ON = (POLICIES["end_date"] + DAY).where(IS_CUT)


def cycle(rows, *values):
    return np.resize(values, len(rows))


def test_harmless_columns_raise_nothing(tmp_path):
    reserve = (CLAIMS["amount"] * cycle(CLAIMS, 0, 0, 0.6, 1)).round(2)
    result = audited(
        tmp_path,
        customers=CUSTOMERS.assign(
            marital_status=cycle(CUSTOMERS, "S", "M", "D"),
            referred_by=CUSTOMERS["customer_id"].shift(),
            master_id=CUSTOMERS["customer_id"],
            currency=cycle(CUSTOMERS, "EUR", "USD"),
        ),
        policies=POLICIES.assign(
            cancelled_on=CANCELLED_ON,
            cancellation_requested=CANCELLED_ON - 30 * DAY,
            cancellation_fee=cycle(POLICIES, 0, 25),
            last_changed=(POLICIES["start_date"] + 20 * DAY).where(POLICIES.index % 5 == 0),
            status=np.where(WAS_CANCELLED, "Cancelled", "In force"),
            employment_status=cycle(POLICIES, "active", "inactive", "retired"),
            state=cycle(POLICIES, "WI", "NY", "CA"),
            exposure=0.5,
            currency="EUR",
        ),
        claims=CLAIMS.assign(
            status=cycle(CLAIMS, "Open", "Closed", "Reopened", "Closed"),
            Schadenstatus=cycle(CLAIMS, "offen", "erledigt"),
            claim_stat_cd=cycle(CLAIMS, 1, 2),
            recovery_status=cycle(CLAIMS, "pending", "rejected"),
            cause=cycle(CLAIMS, "Cancellation", "Theft"),
            state=cycle(CLAIMS, "WI", "NY", "CA"),
            paid=CLAIMS["amount"] - reserve,
            reserve=reserve,
            initial_reserve=5000,
            ccy=cycle(CLAIMS, "eur", "€"),
            original_currency=cycle(CLAIMS, "EUR", "CHF"),
        ),
    )
    assert [found.message for found in result.alerts] == []


@pytest.mark.parametrize("header", ["Stornodatum", "date_resiliation", "fld_12"])
def test_a_day_of_cancellation_is_found_by_its_name_or_by_the_renewals_that_fail(tmp_path, header):
    policies = POLICIES.assign(end_date=expiries(), **{header: CANCELLED_ON})
    cured = audited(tmp_path, policies=policies).paste("unread_cancellations")
    assert cured.names == []
    assert sorted(cured.tables.policies["end_date"]) == sorted(POLICIES["end_date"])


@pytest.mark.parametrize(
    ("header", "stopped", "running", "alert"),
    [
        ("policy_status", "Annulleret", "Aktiv", "unread_cancellations"),
        ("is_active", "N", "Y", "unread_cancellations"),
        ("cancelled", "1", "0", "unread_cancellations"),
        ("POL_STS", "7", "2", "unread_status"),
        ("status", "Quote", "Live", "unread_status"),
    ],
)
def test_a_status_by_which_policies_are_not_in_force(tmp_path, header, stopped, running, alert):
    status = {header: np.where(WAS_CANCELLED, stopped, running)}
    result = audited(tmp_path, policies=POLICIES.assign(end_date=expiries(), **status))
    assert result.names == [alert]


def test_terms_that_have_expired_since_the_month_raise_nothing(tmp_path):
    renewed = POLICIES[POLICIES["end_date"] > "2024-12-31"].assign(
        start_date=lambda terms: terms["end_date"] + DAY, end_date=pd.NaT, status="Active"
    )
    policies = pd.concat([POLICIES.assign(status="Expired"), renewed])
    assert audited(tmp_path, policies=policies).names == []


@pytest.mark.parametrize(
    ("header", "refused", "others"),
    [
        ("État du sinistre", "Sans suite", ["Ouvert", "Clos"]),
        ("c9", "REPUDIATED", ["SETTLED"]),
        ("is_withdrawn", "Y", ["N"]),
        ("rejected_on", "2024-12-30", [""]),
        ("CLM_STS", "D", ["O", "C", "C"]),
    ],
)
def test_claims_that_were_refused_are_left_out_by_the_pasted_lines(
    tmp_path, header, refused, others
):
    is_refused = CLAIMS.index % 7 == 0
    claims = CLAIMS.assign(**{header: np.where(is_refused, refused, cycle(CLAIMS, *others))})
    cured = audited(tmp_path, claims=claims).paste("unread_status")
    assert cured.names == []
    assert set(cured.tables.claims["claim_id"]) == set(CLAIMS["claim_id"][~is_refused])


@pytest.mark.parametrize("header", ["Rückstellung", "O/S", "Total incurred"])
def test_an_amount_that_is_only_what_was_paid(tmp_path, header):
    paid = (CLAIMS["amount"] * cycle(CLAIMS, 1, 1, 0.7)).round(2)
    rest = CLAIMS["amount"] - (0 if "incurred" in header else paid)
    claims = CLAIMS.drop(columns="amount").assign(paid=paid, **{header: rest.round(2)})
    settings = '[[sources.claims]]\ncolumns = { amount = "paid" }'
    result = audited(tmp_path, settings, claims=claims)
    lines = result.message("unread_reserves").split("\n")
    cured = audited(tmp_path, f"[[sources.claims]]\n{lines[1]}", claims=claims)
    assert cured.names == []
    assert cured.tables.claims["amount"].sum() == pytest.approx(CLAIMS["amount"].sum())


def test_paid_and_reserve_without_an_amount(tmp_path):
    claims = CLAIMS.drop(columns="amount").assign(paid_to_date=70, outstanding=cycle(CLAIMS, 0, 30))
    cured = audited(tmp_path, claims=claims).paste("unread_reserves")
    assert (cured.names, set(cured.tables.claims["amount"])) == ([], {70, 100})


def test_two_currencies_in_one_file_are_converted_by_the_pasted_lines(tmp_path):
    rate = cycle(CLAIMS, 1, 1, 10)
    claims = CLAIMS.assign(amount=CLAIMS["amount"] * rate, c5=np.where(rate > 1, "SEK", "EUR"))
    cured = audited(tmp_path, claims=claims).paste("mixed_currencies", rate="0.1")
    assert cured.names == []
    assert cured.tables.claims["amount"].sum() == pytest.approx(CLAIMS["amount"].sum())


def test_claims_in_another_currency_than_the_premiums(tmp_path):
    tables = {"policies": POLICIES.assign(Währung="EUR"), "claims": CLAIMS.assign(valuta="CHF")}
    assert audited(tmp_path, **tables).message("mixed_currencies").startswith("data/claims.csv")


@pytest.mark.parametrize(
    ("header", "unit"), [("Jahreseinheiten", 1), ("x3", 1), ("risk_days", 365)]
)
def test_exposure_under_another_name(tmp_path, header, unit):
    years = yearly()
    unnamed = years.drop(columns="exposure").assign(**{header: years["exposure"] * unit})
    cured = audited(tmp_path, experience=unnamed).paste("unread_exposure")
    assert cured.names == []
    read = cured.tables.yearly_experience["exposure"].sum()
    assert read == pytest.approx(years["exposure"].sum(), rel=0.002)


def test_shares_and_sums_insured_are_not_taken_for_exposure(tmp_path):
    rng, years = np.random.default_rng(0), yearly().drop(columns="exposure")
    others = {
        "score": rng.random(len(years)),
        "bonus_malus": np.minimum(rng.uniform(0.5, 1.3, len(years)), 1).round(2),
        "flood_exposure": rng.lognormal(12, 1, len(years)),
        "policy_years": 1,
    }
    assert audited(tmp_path, experience=years.assign(**others)).names == []


@pytest.mark.parametrize("header", ["golden_record", "f4"])
def test_a_customer_s_second_id_is_merged_by_the_pasted_lines(tmp_path, header):
    twins = CUSTOMERS[:30].assign(**{header: CUSTOMERS["customer_id"][:30]})
    twins["customer_id"] = [f"N{number}" for number in range(30)]
    second = dict(zip(twins[header], twins["customer_id"], strict=True))
    ids = POLICIES["customer_id"].mask(
        POLICIES["product"] == "pet", lambda ids: ids.replace(second)
    )
    tables = {
        "customers": pd.concat([CUSTOMERS, twins]),
        "policies": POLICIES.assign(customer_id=ids),
    }
    cured = audited(tmp_path, **tables).paste("unread_merges")
    assert cured.names == []
    assert set(cured.tables.policies["customer_id"]) == set(POLICIES["customer_id"])
