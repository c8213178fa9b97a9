"""Each feature shows in the tables, as strongly as the truth says."""

from dataclasses import asdict
from functools import lru_cache

import numpy as np
import pandas as pd
import pytest

from crosscred import simulate
from crosscred.core import ConfigError, Month
from crosscred.simulate import PRESETS, Features

MONTH = Month(2024, 2)
LAST_DAY = pd.Timestamp("2024-02-29")
PAIR = ["customer_id", "product"]


@lru_cache(maxsize=1)
def book_with(customers=20_000, **strengths):
    return simulate.book(customers, 3, MONTH, features=Features(**strengths))


def terms_of(book):
    """The terms with their truth, their years of cover so far, and their reported claims."""
    terms = book.policies.merge(book.truth.risks, on=PAIR, suffixes=("_charged", ""))
    claims = book.claims.drop_duplicates("claim_id").merge(terms.reset_index(), on="policy_id")
    covered = claims[claims["loss_date"].between(claims["start_date"], claims["end_date"])]
    assert len(covered) == book.claims["claim_id"].nunique()
    return terms.assign(
        years=((terms["end_date"].clip(upper=LAST_DAY) - terms["start_date"]).dt.days + 1) / 365.25,
        claims=np.bincount(covered["index"], minlength=len(terms)),
        is_first=~terms["policy_id"].duplicated() & (terms["start_date"] > "2018-03-01"),
    )


def offers_of(book):
    """Past offers with their truth, and whether a sale followed within three months."""
    offers = book.contacts.query("contact_date < '2023-11-01'").merge(book.truth.risks, on=PAIR)
    starts = offers.reset_index().merge(book.policies.drop_duplicates("policy_id"), on=PAIR)
    deadline = starts["contact_date"] + pd.DateOffset(months=3)
    bought = starts.loc[starts["start_date"].between(starts["contact_date"], deadline), "index"]
    return offers.assign(
        bought=offers.index.isin(bought),
        take_up=offers["take_up_phone"].where(
            offers["channel"] == "phone", offers["take_up_email"]
        ),
    ).merge(book.customers)


def near_count(expected):
    return pytest.approx(expected.sum(), abs=3.5 * expected.sum() ** 0.5)


def test_without_features_a_seed_gives_the_book_that_it_always_gave():
    book = simulate.book(2000, 1, MONTH)
    totals = book.policies["premium"].sum(), book.claims["amount"].sum()

    assert (len(book.policies), len(book.claims), len(book.contacts)) == (12569, 1845, 1272)
    assert totals == pytest.approx((10_581_147.91, 6_105_070.94), abs=0.005)


def test_presets_combine_at_their_greatest_strengths():
    both = Features.from_presets("buy_anyway", "realistic")

    assert (both.buy_anyway, both.inflation) == (0.6, 0.04)
    assert Features.from_presets() == PRESETS["tidy"] == Features()


def test_a_misspelt_preset_gets_a_suggestion():
    with pytest.raises(ConfigError, match="Did you mean 'storms'"):
        Features.from_presets("storm")


@pytest.mark.parametrize("wrong", [{"storms": -1}, {"control_share": 1}, {"loading": np.nan}])
def test_an_impossible_strength_is_refused(wrong):
    with pytest.raises(ConfigError, match="must lie in"):
        Features(**wrong)


@pytest.mark.parametrize(("customers", "products"), [(1, 1), (3, 2), (300, 12)])
def test_all_features_together_fit_a_book_of_any_shape(customers, products):
    features = Features.from_presets(*PRESETS)

    book, again = (simulate.book(customers, 0, MONTH, products, 1, features) for _ in range(2))

    assert len(book.truth.risks) == customers * (products + 1)
    assert book.truth.risks.notna().all(axis=None)
    pd.testing.assert_frame_equal(book.claims, again.claims)


@pytest.mark.parametrize(
    "strengths",
    [{}, {"buy_anyway": 0.6, "warm_leads": 0.5, "adverse_selection": 0.5, "response": 2}],
)
def test_sales_with_and_without_a_contact_follow_the_truth(strengths):
    offers = offers_of(book_with(100_000, control_share=0.5, **strengths))

    assert offers["sold"].isna().equals(offers["arm"] == "control")
    assert (offers["arm"] == "control").mean() == pytest.approx(0.5, abs=0.01)
    for _, group in offers.groupby(offers["age"] < 35):
        called, withheld = group[group["arm"] == "contact"], group[group["arm"] == "control"]
        assert called["bought"].tolist() == called["sold"].tolist()
        assert called["bought"].sum() == near_count(called["take_up"])
        assert withheld["bought"].sum() == near_count(withheld["take_up_without_contact"])


def test_the_young_buy_anyway_and_a_call_still_adds_to_that():
    book = book_with(1000, buy_anyway=0.6)
    risks = book.truth.risks.merge(book.customers)

    assert risks.query("age < 30")["take_up_without_contact"].min() > 0.12
    assert risks.query("age > 50")["take_up_without_contact"].max() < 0.017
    assert risks.query("age < 30").eval("take_up_phone > take_up_without_contact").all()


def test_those_who_accept_are_the_worse_risks():
    profile = offers_of(book_with(adverse_selection=0.6)).groupby("sold")["risk_profile"].mean()

    assert profile[True] > 1.2 * profile[False]


def test_warm_leads_accept_more_often_than_other_prospects_would():
    book = book_with(warm_leads=0.5)
    prospects = book.truth.risks.query("not is_held")

    assert offers_of(book)["take_up_phone"].mean() > 1.15 * prospects["take_up_phone"].mean()


def test_rare_claims_vary_by_district_under_a_tariff_that_is_right():
    book = book_with(rare_claims=3)
    terms = terms_of(book).merge(book.customers)
    by_district = terms.query("region == 'capital'").groupby("district")["expected_claims"].mean()

    assert book.customers["district"].nunique() == 60
    assert by_district.max() > 1.3 * by_district.min()
    assert terms.eval("expected_claims * severity / premium").between(0.76, 0.85).all()
    assert len(book.claims) == near_count(terms.eval("years * expected_claims * risk_profile"))
    assert book.claims["amount"].mean() > 10_000


def test_estimates_start_too_low_and_settle_at_the_ultimate_cost():
    valuations, ultimate = book_with(development=0.3).claims, book_with().claims
    amounts = valuations.groupby("claim_id")["amount"].agg(["first", "last", "size"])
    claims = ultimate.join(amounts, on="claim_id")
    settled = claims[claims["report_date"] < "2019-09-01"]

    assert valuations["valuation_date"].between(valuations["report_date"], LAST_DAY).all()
    assert not valuations.duplicated(["claim_id", "valuation_date"]).any()
    assert (claims["first"] / claims["amount"]).mean() == pytest.approx(0.7, abs=0.01)
    assert settled["last"].equals(settled["amount"])
    assert settled["size"].nunique() > 5


def test_costs_rise_to_those_of_the_coming_year():
    rising, flat = book_with(inflation=0.06), book_with()
    years = (flat.claims["loss_date"] - LAST_DAY).dt.days / 365.25
    cost = rising.truth.risks["expected_cost"]

    np.testing.assert_allclose(
        rising.claims["amount"], flat.claims["amount"] * 1.06**years, atol=0.01
    )
    np.testing.assert_allclose(
        cost, flat.truth.risks.eval("expected_claims * risk_profile * severity * 1.032"), rtol=1e-3
    )


def test_a_newcomer_is_charged_the_true_first_year_premium():
    terms = terms_of(book_with(**asdict(PRESETS["realistic"])))
    years = ((terms["start_date"] - LAST_DAY).dt.days - 15) / 365.25
    expected = terms["first_year_premium"] * 1.03**years

    assert terms["is_first"].sum() > 5000
    assert (terms["premium_charged"] - expected)[terms["is_first"]].abs().max() < 0.01


def test_only_the_first_term_has_the_newcomer_s_discount():
    terms = terms_of(book_with(newcomer_discount=0.1)).query("start_date > '2018-03-01'")

    np.testing.assert_allclose(
        terms["premium_charged"] / terms["premium"], np.where(terms["is_first"], 0.9, 1), atol=1e-3
    )


def test_a_new_product_has_few_claims_and_the_book_s_loss_ratio():
    book = book_with(40_000, **asdict(PRESETS["new_product"]))
    terms = terms_of(book).query("product == 'cyber'")
    totals = book.truth.risks.groupby("product")[["expected_cost", "first_year_premium"]].sum()

    assert terms["start_date"].min() > pd.Timestamp("2023-10-29")
    assert 6 < terms.eval("years * expected_claims * risk_profile").sum() < 11
    assert totals.eval("expected_cost / first_year_premium").between(0.7, 0.78).all()


def test_storms_hit_many_homes_of_a_postcode_in_a_day_whatever_their_hidden_risk():
    book = book_with(storms=1)
    claims = book.claims.merge(terms_of(book).drop_duplicates("policy_id")).merge(book.customers)
    in_storms = claims[claims.groupby(["postcode", "loss_date"]).transform("size") >= 8]

    assert 2 <= in_storms["loss_date"].nunique() <= 24
    assert in_storms["product"].isin(["building", "contents"]).mean() > 0.99
    assert in_storms["risk_profile"].mean() == pytest.approx(0.9, abs=0.08)


def test_the_expected_cost_includes_storms():
    terms = terms_of(book_with(2000, storms=100))
    expected = terms["years"] * terms["expected_cost"] / terms["severity"]

    assert terms["claims"].sum() == pytest.approx(expected.sum(), rel=0.08)


def test_good_risks_arrive_with_a_discount_that_the_others_pay_for():
    risks = book_with(bonus_transfer=0.35).truth.risks
    bonus = risks["first_year_premium"] / risks["premium"]

    assert (bonus.min(), bonus.mean()) == pytest.approx((0.65, 1), abs=0.01)
    assert bonus[risks["risk_profile"] < 0.5].mean() < 0.82


def test_a_premium_follows_the_policy_s_earlier_claims():
    terms = terms_of(book_with(bonus_malus=0.05))
    steps = np.log(terms["premium_charged"] / terms["premium"]) / np.log(1.05)
    is_second = terms["is_first"].shift(fill_value=False) & terms["policy_id"].duplicated()
    expected = (4 * terms["claims"].shift() - 1).clip(upper=8)
    is_reported = terms["start_date"] < "2022-01-01"

    assert (steps.min(), steps.max()) == pytest.approx((-6, 8), abs=0.01)
    assert (steps - expected)[is_second & is_reported].abs().max() < 0.01


def test_the_worse_risks_lapse_sooner():
    terms = terms_of(book_with(risky_lapses=0.5)).query("end_date < '2024-01-01'")
    last_end = book_with(risky_lapses=0.5).policies.groupby("policy_id")["end_date"].max()
    has_lapsed = terms["end_date"] == terms["policy_id"].map(last_end)
    rate = has_lapsed.groupby(terms["risk_profile"] > 1).mean()

    assert rate[True] > 1.3 * rate[False]


def test_the_tariff_is_wrong_for_some_groups():
    book = book_with(wrong_tariff=0.15)
    risks = book.truth.risks.merge(book.customers).query("age == 50")
    loss_ratio = risks.eval("expected_claims * severity / premium").groupby(risks["region"]).mean()

    np.testing.assert_allclose(loss_ratio[["north", "east", "west"]], [0.93, 0.8, 0.69], atol=0.01)


@pytest.mark.slow
def test_glass_ignores_the_hidden_risk_and_other_claims_shrink_with_it():
    book = book_with(glass=1, small_claims=0.4, perils=1)
    pairs = book.policies.drop_duplicates("policy_id")[["policy_id", *PAIR]]
    claims = book.claims.merge(pairs).merge(book.truth.risks).merge(book.customers)
    claims = claims.assign(size=np.log(claims["amount"] / claims["severity"]))
    terms, by_peril = terms_of(book), claims.groupby("peril")
    held = terms["years"] * terms["expected_claims"]

    def slope(rows):
        return np.polyfit(np.log(rows["risk_profile"]), rows["size"], 1)[0]

    assert by_peril.apply(slope)[["glass", "damage"]].tolist() == pytest.approx([0, -0.4], abs=0.06)
    usual = np.average(terms["risk_profile"], weights=held)
    assert by_peril["risk_profile"].mean()["glass"] == pytest.approx(usual, rel=0.03)
    # With a density that is uniform within ±a, its mean under the weight exp(x) is a·coth a − 1.
    tilt = 1.75 / np.tanh(1.75) - 1
    densities = by_peril["density"].mean()[["theft", "damage", "fire"]]
    assert densities.tolist() == pytest.approx([tilt, 0, -tilt], abs=0.06)
    assert claims["amount"].sum() == pytest.approx(
        terms["years"] @ terms["expected_cost"], rel=0.04
    )
