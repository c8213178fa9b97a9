import numpy as np
import pandas as pd
import pytest

from crosscred import monitoring
from support.monitored import MONTH, NOTHING, frame, monthly_feed, raised, yearly_feed, yearly_rows

STEADY = [40] * 48
STOPPED = [40] * 45 + [0] * 3


def alerts(feed, **settings):
    return raised(monitoring.check_feed, feed, **settings)


def test_cover_is_shared_between_months_and_a_claim_counts_when_it_is_reported():
    policies = frame(
        "product start_date end_date premium",
        ("motor", "2025-10-22", "2025-11-30", 400.0),
        ("motor", "2001-01-01", None, None),
    )
    claims = frame(
        "product loss_date report_date amount",
        ("motor", "2025-10-25", "2025-12-01", 70.0),
        ("motor", "2025-11-30", None, None),
    )
    feed = monitoring.measure_feed(policies, claims, NOTHING, MONTH).tail(3)
    assert [*feed["exposure"] * 365.25] == pytest.approx([31 + 10, 30 + 30, 31])
    assert [*feed["in_force"]] == [2, 2, 1]
    assert [*feed["terms_started"]] == [1, 0, 0]
    assert [*feed["terms_ended"]] == [0, 0, 1]
    assert [*feed["written_premium"]] == [400, 0, 0]
    assert [*feed["claim_count"]] == [0, 1, 1]
    assert [*feed["claim_amount"]] == [0, 0, 70]


def test_a_feed_that_stopped_is_one_error_for_the_whole_book():
    assert alerts(monthly_feed(home=STOPPED, motor=STOPPED)) == [("error", "stale_claims", None)]


@pytest.mark.parametrize("months", [1, 3, 14, 30])
def test_a_stop_is_found_however_long_ago_it_was(months):
    feed = monthly_feed(motor=[60] * (60 - months) + [0] * months)
    assert alerts(feed) == [("error", "stale_claims", None)]


def test_stragglers_do_not_hide_a_stop():
    assert alerts(monthly_feed(motor=[40] * 45 + [3, 1, 2])) == [("error", "stale_claims", None)]


def test_one_silent_product_is_named_even_if_it_is_most_of_the_book():
    feed = monthly_feed(home=[5] * 48, motor=[400] * 45 + [0] * 3)
    assert alerts(feed) == [("error", "lost_product", "motor")]


def test_last_years_storm_neither_raises_nor_hides_an_alert():
    stormy = np.array(STEADY)
    stormy[-13] = 3000
    assert alerts(monthly_feed(home=stormy)) == []
    stormy[-3:] = 0
    assert alerts(monthly_feed(home=stormy)) == [("error", "stale_claims", None)]


def test_a_product_that_is_quiet_every_winter_is_no_fault():
    assert alerts(monthly_feed(boat=([0] * 3 + [90] * 6 + [0] * 3) * 4, home=STEADY)) == []


def test_a_first_winter_cannot_be_told_from_a_fault_and_only_warns():
    feed = monthly_feed(boat=[90] * 6 + [0] * 3, home=STEADY)
    assert alerts(feed) == [("warning", "lost_product", "boat")]


def test_a_feed_that_has_resumed_is_not_stale():
    assert alerts(monthly_feed(motor=[40] * 40 + [0] * 7 + [40])) == []


def test_few_claims_or_none_never_hold_a_month_back():
    assert alerts(monthly_feed(home=[0] * 48, motor=STEADY, pet=[1, 0] * 22 + [0] * 4)) == []
    assert alerts(monthly_feed(pet=[6] * 45 + [0] * 3)) == [("warning", "stale_claims", None)]


def test_without_report_dates_one_empty_month_may_be_late_claims():
    feed = monthly_feed(motor=[200] * 47 + [0], has_report_dates=False)
    assert alerts(feed) == [("warning", "stale_claims", None)]
    assert alerts(monthly_feed(motor=STOPPED, has_report_dates=False))[0][0] == "error"


def test_a_yearly_table_whose_last_year_lacks_its_claims_is_held_back():
    whole, lost = yearly_rows([80, 95, 70, 85], product="home"), yearly_rows([80, 95, 70, 0])
    assert alerts(yearly_feed(whole)) == []
    assert alerts(yearly_feed(whole, lost)) == [("error", "lost_product", "motor")]


def test_a_product_missing_from_the_last_year_warns():
    motor = yearly_rows([80, 95, 70, 85]).query("year < 2025")
    feed = yearly_feed(yearly_rows([80, 95, 70, 85], product="home"), motor)
    assert alerts(feed) == [("warning", "stale_policies", "motor")]


def test_terms_that_run_out_without_renewals_warn():
    feed = monthly_feed(motor=STEADY)
    feed.loc[70:, "terms_started"] = 0
    assert alerts(feed) == [("warning", "stale_policies", "motor")]


def test_a_young_books_first_renewals_are_no_fall_in_new_terms():
    feed = monthly_feed(motor=[40] * 24)
    feed.loc[48:59, "terms_ended"] = 3
    assert alerts(feed) == []


def test_the_settings_say_what_counts_as_silence_and_what_holds_back():
    halved = monthly_feed(motor=[200] * 45 + [80] * 3)
    assert alerts(halved) == []
    assert alerts(halved, min_feed_share=0.5) == [("error", "stale_claims", None)]
    assert alerts(monthly_feed(motor=STOPPED), hold_back=()) == [("warning", "stale_claims", None)]
    thin = monthly_feed(pet=[2] * 45 + [0] * 3)
    assert alerts(thin) == []
    assert alerts(thin, false_alarm_rate=0.4) == [("warning", "stale_claims", None)]


def test_noisy_seasonal_books_of_every_size_and_age_are_never_held_back():
    random = np.random.default_rng(7)
    found = []
    for _ in range(60):
        months = random.integers(14, 73)
        season = 1 + random.uniform(0, 0.9) * np.sin(
            np.arange(months) * np.pi / 6 + random.random() * 6
        )
        mean = 10 ** random.uniform(-0.5, 3) * season * random.gamma(10, 0.1, months)
        found += alerts(monthly_feed(motor=random.poisson(mean)))
    assert found == []


def test_no_policies_give_an_empty_feed():
    policies = frame("product start_date end_date premium")
    claims = frame("product loss_date report_date amount")
    feed = monitoring.measure_feed(policies, claims, pd.DataFrame(), MONTH)
    assert feed.empty
    assert alerts(feed) == []
